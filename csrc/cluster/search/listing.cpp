#include "cluster/search/listing.hpp"

#include <map>

#include "costs/types.hpp"

namespace congtax::cluster {
namespace {

constexpr double kMostMembers = 20, kMostActions = 4000;
// Of a member on the resource that keeps a job's members apart. So large a size makes that the last
// limit to be broken.
constexpr double kApartSize = 1024;

// Adds one more cost to the list: `factor` times the curve.
void append_scaled(CostList& list, const RealCurve& curve, double factor) {
  const Curve& whole = curve.whole();
  std::vector<double>& out = list.parameters;
  if (curve.tabulated()) {  // a straight line up to a utilisation of 1
    list.types.push_back(code_of<PolynomialType>());
    out.push_back(factor * curve.total(1));
  } else if (curve.coefficients().empty()) {
    list.types.push_back(code_of<PowerType>());
    out.insert(out.end(),
               {factor * whole.data[1], whole.unit->power() - 1, factor * whole.data[0]});
  } else {
    list.types.push_back(code_of<PolynomialType>());
    for (const double term : curve.coefficients()) out.push_back(factor * term);
  }
  list.starts.push_back(count_of(out));
}

}  // namespace

std::optional<Listed> solve_listed(const Placement& given, const SolveOptions& options,
                                   Context context) {
  const Cluster& cluster = given.cluster();
  if (cluster.members() > kMostMembers) return std::nullopt;
  Placement placement = given;
  const std::vector<Index> members = placement.members();
  for (const Index member : members) placement.move(member, kUnplaced);
  const Lists kinds = machine_kinds(cluster, cluster.machines_in_service());
  std::vector<Index> places;  // no placement uses more of a kind than there are members
  for (Index kind = 0; kind < kinds.size(); ++kind)
    places.insert(places.end(), kinds[kind].begin(),
                  kinds[kind].begin() + std::min(kinds[kind].size(), members.size()));
  if (1.0 * count_of(places) * cluster.job_names.size() > kMostActions) return std::nullopt;
  const Index width = cluster.width(), machines = count_of(places);
  places.push_back(kWaiting);

  // Members of one shape with the same choice make a group.
  bool narrowed = false;
  const std::vector<Index> group_of =
      number_keys(count_of(members), [&](Index i, std::vector<double>& key) {
        const Shape& shape = placement.shape(members[i]);
        key.push_back(placement[members[i]].shape);
        for (const Index place : places) {
          const bool allowed = placement.allows(members[i], place);
          key.push_back(allowed);
          narrowed |= allowed != (place == kWaiting ? shape.wait_cost < kInfinity
                                                    : Rules::admits(cluster, shape, place));
        }
      });
  const Lists groups = Lists::of_owners(group_of, count_numbers(group_of));

  CostList list;
  append_scaled(list, cluster.curve(), 1);
  append_scaled(list, cluster.curve(), 0);
  list.of_resource.assign(std::size_t{machines} * width, 0);
  std::vector<double> limits(list.of_resource.size(), 1), counts;
  std::map<std::pair<Index, Index>, Index> apart;  // the resource of a shape and a machine
  std::vector<Index> targets;
  Menu menu;
  for (Index g = 0; g < groups.size(); ++g) {
    const Index member = members[groups[g][0]];
    const Shape& shape = placement.shape(member);
    for (Index i = 0; i < places.size(); ++i) {
      if (!placement.allows(member, places[i])) continue;
      for (Index d = 0; d < width && i < machines; ++d) {
        if (shape.demand[d] == 0) continue;
        menu.resources.push_back(i * width + d);
        menu.sizes.push_back(shape.demand[d] / cluster.capacity(places[i])[d]);
        if (menu.sizes.back() < kLeastSize || menu.sizes.back() > kLargestSize) return std::nullopt;
      }
      if (i < machines && Rules::most_on_one(shape) < kInfinity) {
        const auto [at, is_new] = apart.try_emplace({placement[member].shape, i}, count_of(limits));
        if (is_new) {
          list.of_resource.push_back(1);
          limits.push_back(kApartSize * Rules::most_on_one(shape));
        }
        menu.resources.push_back(at->second);
        menu.sizes.push_back(kApartSize);
      }
      menu.append({}, i < machines ? 0 : shape.wait_cost);
      targets.push_back(places[i]);
    }
    if (menu.actions() == menu.group_start.back()) return std::nullopt;
    menu.group_start.push_back(menu.actions());
    counts.push_back(count_of(groups[g]));
  }
  const Game game(std::make_shared<const Costs>(std::move(list)), std::move(menu),
                  std::move(counts), std::move(limits));
  SolveOptions untaxed = options;
  untaxed.taxes = false;
  const congtax::Solved solved = congtax::solve(game, {}, untaxed, context);

  const double bound = narrowed ? 0 : solved.lower_bound().value();
  for (Index g = 0; g < groups.size(); ++g) {
    const Index* next = groups[g].begin();
    for (Index a = game.menu()->group_start[g]; a < game.menu()->group_start[g + 1]; ++a) {
      for (double left = solved.best->choices.amounts[a]; left > 0; --left, ++next) {
        if (!placement.allows(members[*next], targets[a])) return Listed{{}, bound};
        placement.move(members[*next], targets[a]);
      }
    }
  }
  return Listed{placement.places(), bound};
}

}  // namespace congtax::cluster
