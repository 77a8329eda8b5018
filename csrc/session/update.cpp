#include "session/update.hpp"

namespace congtax::live {

void Moves::pair(const Name& agent, std::vector<Stay>& left, std::vector<Stay>& joined) {
  const auto take = [](Stay& source, Stay& target) {
    const double count = std::min(source.count, target.count);
    source.count -= count;
    target.count -= count;
    return count;
  };
  for (Stay& source : left) {  // an agent that was removed and added again may be back where it was
    const Span<Name> was = (*this)[source.place];
    for (std::size_t i = 0; i < joined.size() && source.action == kNoIndex; ++i) {
      const Span<Name> is = (*this)[joined[i].place];
      if (joined[i].place.cards == 0 &&
          std::is_permutation(was.begin(), was.end(), is.begin(), is.end()))
        take(source, joined[i]);
    }
  }
  // Those who were running get the places that are not empty, so that fewest are sent to wait.
  for (std::vector<Stay>* stays : {&left, &joined}) {
    if (stays->size() > 1)
      std::stable_partition(stays->begin(), stays->end(),
                            [](const Stay& s) { return s.place.size > 0; });
  }
  names.push_back(agent);
  const auto add_row = [&](Stay& source, Stay& target) {
    rows.push_back(
        {count_of(names) - 1, take(source, target), source.place, target.place, target.action});
  };
  // One who only changes devices stays on its machine.
  std::unordered_map<Name, std::vector<Stay*>> sources;
  for (Stay& source : left) {
    if (source.place.cards != 0) sources[(*this)[source.place][0]].push_back(&source);
  }
  for (Stay& target : joined) {
    if (sources.empty() || target.place.size == 0) break;
    for (Stay* source : sources[(*this)[target.place][0]]) {
      if (source->count > 0 && target.count > 0) add_row(*source, target);
    }
  }
  Stay nowhere{{}, kInfinity, kNoIndex};
  const auto next = [&](std::vector<Stay>& stays, std::size_t& at) -> Stay& {
    while (at < stays.size() && stays[at].count == 0) ++at;
    return at < stays.size() ? stays[at] : nowhere;
  };
  for (std::size_t i = 0, k = 0;;) {
    Stay &source = next(left, i), &target = next(joined, k);
    if (&source == &target) return;
    add_row(source, target);
  }
}

void Moves::collect(const Directory& agents, std::vector<Index> moved,
                    const std::vector<Displaced>& displaced, const Differences& differences) {
  std::unordered_map<Index, std::vector<Stay>> earlier;
  std::vector<Stay> left, joined;
  const auto has_left = [&](Index slot) { return !agents.holds(slot); };
  moved.erase(std::remove_if(moved.begin(), moved.end(), has_left), moved.end());
  for (const Displaced& each : displaced) {
    const Stay stay{place(each.resources), each.count, kNoIndex};
    if (const Index slot = agents.lookup(each.agent); slot == kNoIndex) {
      pair(each.agent, left = {stay}, joined);
    } else {
      earlier[slot].push_back(stay);
      moved.push_back(slot);
    }
  }
  agents.sort(moved);
  moved.erase(std::unique(moved.begin(), moved.end()), moved.end());
  for (const Index slot : moved) {
    left.clear();
    joined.clear();
    if (const auto found = earlier.find(slot); found != earlier.end()) left = found->second;
    differences(slot, left, joined);
    if (!left.empty() || !joined.empty()) pair(agents[slot], left, joined);
  }
}

void judge(Update& update, bool fits, bool proven, Status ending) {
  if (!fits) {
    update.status = update.lower_bound == kInfinity ? Status::infeasible : Status::overloaded;
    return;
  }
  if (proven) update.lower_bound = update.cost;
  update.status = proven && ending == Status::converged ? Status::optimal : ending;
}

}  // namespace congtax::live
