#include "cluster/search/layout.hpp"

namespace congtax::cluster {
namespace {

constexpr double kLayoutNodes = 20'000;
constexpr std::size_t kMostLaidOut = 1000;  // each is a level of the search

bool find_layout(const Placement& placement, const Rack& rack, Span<Index> members, Cards* chosen,
                 double& nodes) {
  if (members.empty()) return true;
  const Shape& shape = placement.shape(members[0]);
  for (const Cards cards : rack.choices(shape)) {
    Rack next = rack;
    next.add(shape, *chosen = cards, 1);
    if (--nodes < 0) return false;
    if (next.excess() == 0 &&
        find_layout(placement, next, {members.begin() + 1, members.end()}, chosen + 1, nodes))
      return true;
  }
  return false;
}

}  // namespace

void lay_out(Placement& placement, Index m, std::vector<Index> members) {
  members.erase(std::remove_if(members.begin(), members.end(),
                               [&](Index member) { return placement.cards(member) == 0; }),
                members.end());
  if (members.size() > kMostLaidOut) return;
  Rack rack = placement.rack(m);
  std::vector<std::pair<double, Index>> by_size;
  for (const Index member : members) {
    double share = 0;
    rack.for_each(placement.shape(member), placement.cards(member),
                  [&](const Bank& bank, Index, double amount) { share += amount / bank.size; });
    by_size.emplace_back(-share, member);
    rack.add(placement.shape(member), placement.cards(member), -1);
  }
  std::sort(by_size.begin(), by_size.end());
  for (std::size_t i = 0; i < members.size(); ++i) members[i] = by_size[i].second;
  std::vector<Cards> chosen(members.size());
  double nodes = kLayoutNodes;
  if (!find_layout(placement, rack, members, chosen.data(), nodes)) return;
  for (std::size_t i = 0; i < members.size(); ++i) {
    placement.move(members[i], kUnplaced);
    placement.move(members[i], m, chosen[i]);
  }
}

}  // namespace congtax::cluster
