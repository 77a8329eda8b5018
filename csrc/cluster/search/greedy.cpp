#include "cluster/search/greedy.hpp"

namespace congtax::cluster {
namespace {

constexpr double kBlocksInAll = 1e5, kLeastSample = 16;  // for all members, and for each
constexpr std::size_t kRememberedFailures = 16;

}  // namespace

void sort_largest_first(const Placement& placement, std::vector<Index>& members) {
  if (members.size() < 2) return;
  std::vector<std::tuple<bool, double, Index>> keys;
  for (const Index member : members)
    keys.emplace_back(placement.allows(member, kWaiting),
                      -placement.cluster().bulk(placement.shape(member)), member);
  std::sort(keys.begin(), keys.end());
  for (std::size_t i = 0; i < keys.size(); ++i) members[i] = std::get<Index>(keys[i]);
}

void place_greedily(Placement& placement, Scan& scan, Span<Index> members, Control& control,
                    bool may_stop) {
  const auto sample = static_cast<Index>(kLeastSample + kBlocksInAll / (1 + count_of(members)));
  std::vector<std::pair<const Shape*, double>> failures;  // with the most that each would pay
  Pacer pacer(control);
  for (const Index member : members) {
    const Shape& shape = placement.shape(member);
    const bool may_wait = placement.allows(member, kWaiting);
    const double limit = may_wait ? shape.wait_cost : kInfinity;
    const bool hopeless = std::any_of(failures.begin(), failures.end(), [&](const auto& failed) {
      return limit <= failed.second && Rules::no_freer(shape, *failed.first);
    });
    Index to = hopeless ? kWaiting : scan.best(member, limit, sample).machine;
    if (to == kWaiting && !hopeless) {
      if (sample < scan.blocks()) to = scan.best(member, limit).machine;
      if (to == kWaiting) failures.insert(failures.begin(), {&shape, limit});
      if (failures.size() > kRememberedFailures) failures.pop_back();
    }
    if (to == kWaiting && !may_wait && !placement.lingers(member)) {
      std::vector<Index> hosts = scan.nearest(member, 1, sample);
      if (hosts.empty()) hosts = scan.nearest(member, 1);
      // It may have been said to run on a machine that it does not fit.
      const Index home = placement.home(member);
      if (home != kNoIndex && placement.allows(member, home)) hosts.push_back(home);
      if (!hosts.empty()) to = hosts[0];
    }
    placement.move(member, to);
    const std::size_t work = hopeless ? 1 : 64;
    if (may_stop && pacer.stopped_after(work)) return;
    if (!may_stop) pacer.run_hooks_after(work);
  }
}

void shed_overloads(Placement& placement, double penalty, bool all) {
  for (const Index m : placement.overfull().list()) {
    while (placement.weigh(m).excess > 0) {
      std::tuple<double, Index, Index> best{kInfinity, kNoIndex, kUnplaced};
      for (const Resident& who : placement.residents(m)) {
        const bool waits = placement.allows(who, kWaiting) || placement.lingers(who.member);
        if (!waits && !all) continue;
        const Index to = all ? kUnplaced : kWaiting;
        const Change change = placement.leaving(who.member) + placement.joining(who.member, to);
        // One that is to be placed again is the easier to place the smaller it is.
        const double rank =
            all ? placement.cluster().bulk(placement.shape(who.member)) / -change.excess
                : change.cost + penalty * change.excess;
        if (change.excess < 0) best = std::min(best, {rank, who.member, to});
      }
      if (std::get<1>(best) == kNoIndex) break;
      placement.move(std::get<1>(best), std::get<2>(best));
    }
  }
}

}  // namespace congtax::cluster
