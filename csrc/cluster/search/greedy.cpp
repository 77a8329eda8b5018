#include "cluster/search/greedy.hpp"

namespace congtax::cluster {
namespace {

constexpr double kBlocksInAll = 1e5, kLeastSample = 16;  // for all members, and for each
constexpr std::size_t kRememberedFailures = 16;

// For a member that finds no room. It may have been said to run on a machine that it does not fit.
Index machine_to_overfill(const Placement& placement, Scan& scan, Index member, Index sample) {
  std::vector<Index> hosts = scan.nearest(member, 1, sample);
  if (hosts.empty()) hosts = scan.nearest(member, 1);
  const Index home = placement.home(member);
  if (home != kNoIndex && placement.allows(member, home)) hosts.push_back(home);
  return hosts.empty() ? kWaiting : hosts[0];
}

bool must_run(const Placement& placement, Index member) {
  return !placement.may_wait(member) && !placement.lingers(member);
}

}  // namespace

void sort_largest_first(const Placement& placement, std::vector<Index>& members) {
  if (members.size() < 2) return;
  std::vector<std::tuple<bool, double, Index>> keys;
  for (const Index member : members)
    keys.emplace_back(placement.may_wait(member),
                      -placement.cluster().bulk(placement.shape(member)), member);
  std::sort(keys.begin(), keys.end());
  for (std::size_t i = 0; i < keys.size(); ++i) members[i] = std::get<Index>(keys[i]);
}

std::vector<Index> companions(const Placement& placement, Index member) {
  const Services& services = placement.cluster().services();
  std::vector<Index> found{member}, gangs;
  for (std::size_t i = 0; i < found.size(); ++i) {
    for (const Index s : placement.shape(found[i]).services) {
      if (!starts_whole(services[s]) || std::count(gangs.begin(), gangs.end(), s)) continue;
      gangs.push_back(s);
      const std::vector<Index> members = placement.members_of_service(s);
      found.insert(found.end(), members.begin(), members.end());
    }
  }
  sort_distinct(found);
  return found;
}

bool start_together(Placement& placement, Scan& scan, std::vector<Index> members,
                    bool may_overfill) {
  // One that runs and may not be evicted just now does not force the others to start.
  const bool must = std::any_of(members.begin(), members.end(), [&](Index member) {
    return is_machine(placement[member].at) ? placement.shape(member).wait_cost == kInfinity
                                            : must_run(placement, member);
  });
  members.erase(std::remove_if(members.begin(), members.end(),
                               [&](Index member) { return is_machine(placement[member].at); }),
                members.end());
  sort_largest_first(placement, members);
  const std::size_t steps = placement.journal().size();
  double stake = must ? kInfinity : 0;
  for (const Index member : members) {
    stake += placement.shape(member).wait_cost;
    placement.move(member, kUnplaced);
  }
  // Whether a machine's price is worth paying shows only once all are placed.
  for (const Index member : members) {
    Index to = scan.best(member).machine;
    if (to == kNoIndex && must && may_overfill)
      to = machine_to_overfill(placement, scan, member, kNoIndex);
    if (to == kNoIndex || (stake -= placement.joining(member, to).cost) <= 0) {
      placement.undo_to(steps);
      return false;
    }
    placement.move(member, to);
  }
  return true;
}

std::vector<Index> lift_breaches(Placement& placement, SlotQueue services) {
  std::vector<Index> lifted;
  while (!services.empty()) {
    const Index s = services.pop();
    if (ServiceRules::are_tolerable(placement.census(), s)) continue;
    std::vector<Index> members = placement.members_of_service(s);
    sort_largest_first(placement, members);
    for (auto member = members.rbegin(); member != members.rend(); ++member) {
      const Index at = placement[*member].at;
      if (!is_machine(at) || !ServiceRules::are_eased(placement.census(), s, at) ||
          (at == placement.home(*member) &&
           is_rationed(placement.cluster(), placement.shape(*member))))
        continue;
      placement.move(*member, kUnplaced);
      lifted.push_back(*member);
      services.add_all(placement.shape(*member).services);
    }
  }
  return lifted;
}

void place_greedily(Placement& placement, Scan& scan, Span<Index> members, Control& control,
                    bool may_stop) {
  const auto sample = static_cast<Index>(kLeastSample + kBlocksInAll / (1 + count_of(members)));
  std::vector<std::pair<const Shape*, double>> failures;  // with the most that each would pay
  SlotQueue tried;                                        // members of gangs that could not start
  Pacer pacer(control);
  for (const Index member : members) {
    const Shape& shape = placement.shape(member);
    if (!shape.services.empty() && is_in_gang(placement.cluster(), shape)) {
      if (is_machine(placement[member].at) || tried.has(member)) continue;
      const std::vector<Index> all = companions(placement, member);
      const auto runs = [&](Index other) { return is_machine(placement[other].at); };
      // One that has lost its machine is placed again whatever becomes of newcomers to its gang.
      if (!placement[member].was_running() || std::none_of(all.begin(), all.end(), runs)) {
        const bool started = start_together(placement, scan, all, true);
        for (const Index other : started ? std::vector<Index>() : all) {
          if (placement[other].was_running() && !placement[member].was_running()) continue;
          tried.add(other);
          if (!runs(other)) placement.move(other, kWaiting);
        }
        if (may_stop && pacer.stopped_after(64 * all.size())) return;
        continue;
      }
      placement.move(member, kUnplaced);
    }
    const bool may_wait = placement.may_wait(member);
    const double limit = may_wait ? shape.wait_cost : kInfinity;
    const bool hopeless = std::any_of(failures.begin(), failures.end(), [&](const auto& failed) {
      return limit <= failed.second && Rules::no_freer(placement.cluster(), shape, *failed.first);
    });
    Index to = hopeless ? kWaiting : scan.best(member, limit, sample).machine;
    if (to == kWaiting && !hopeless) {
      if (sample < scan.blocks()) to = scan.best(member, limit).machine;
      if (to == kWaiting) failures.insert(failures.begin(), {&shape, limit});
      if (failures.size() > kRememberedFailures) failures.pop_back();
    }
    if (to == kWaiting && must_run(placement, member))
      to = machine_to_overfill(placement, scan, member, sample);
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
        const bool waits = placement.may_wait(who.member) || placement.lingers(who.member);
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
