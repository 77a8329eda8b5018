#include "session/listed/local_repair.hpp"

#include <utility>

#include "session/best_first.hpp"

namespace congtax::live {
namespace {

constexpr double kBatches = 256;  // a larger group is placed in shares of this
constexpr std::size_t kChain = 3, kGuidedChain = 16;
constexpr std::size_t kSources = 4,
                      kOpenings = 2;  // first steps tried: from, and to, so many actions
// Where more members than this could gain by the same chain, this share of them take it at once.
constexpr double kSingleSteps = 16;
constexpr std::size_t kFollowers = 16;  // users weighed for each further step

}  // namespace

// So many more on an option, or fewer if negative.
Change LocalRepair::weigh(const Option& option, double amount) {
  const double held = option.amounts[kActual];
  Change change{0, amount * option.fixed,
                option.migrations(held + amount) - option.migrations(held)};
  change.size = std::abs(change.cost);
  for (const Use& use : option) {
    const Resource& resource = roster_.resources[use.resource];
    const double before = roster_.load(kActual, use.resource),
                 after = std::max(before + amount * use.size, 0.0);
    const bool one = std::abs(amount) == 1 && use.size == 1 && before == std::floor(before);
    const double top =
        one ? resource.curve->marginal(std::max(before, after)) : resource.total(after);
    change.cost += one ? amount * top : top - resource.total(before);
    change.size += top;
    if (resource.limit < kInfinity)
      change.excess += roster_.excess(use.resource, after) - roster_.excess(use.resource, before);
  }
  change.cost += budget_.penalty * change.migrations;
  work_ += 1 + option.width;
  return change;
}

// Changes the loads alone, so it must be undone.
void LocalRepair::try_out(Option& option, double amount) {
  option.amounts[kActual] += amount;
  for (const Use& use : option) roster_.resources[use.resource].loads[kActual] += amount * use.size;
}

bool LocalRepair::may_leave(const Option& option, double migrations) const {
  const double held = option.amounts[kActual];
  return held > (guided_ ? option.amounts[kIdeal] : 0) &&
         migrations + option.migrations(held - 1) - option.migrations(held) <= left_;
}

bool LocalRepair::is_needy(const Option& option) const {
  if (aim_ != Aim::less_excess) return aim_ == Aim::any_gain || option.width == 0;
  return std::any_of(option.begin(), option.end(), [&](const Use& use) {
    return roster_.excess(use.resource, roster_.load(kActual, use.resource)) > 0;
  });
}

bool LocalRepair::may_join(const Option& option) const {
  if (option.width == 0 && roster_.room_to_wait(option.group) < 1) return false;
  return option.amounts[kActual] <
         (guided_ ? std::min(option.amounts[kIdeal], option.room()) : option.room());
}

void LocalRepair::place_newcomers() {
  std::vector<Index> groups;
  while (!roster_.unplaced.empty()) {
    if (const Index g = roster_.unplaced.pop(); roster_.agents.holds(g)) groups.push_back(g);
  }
  // Those with one action have no choice, so they go first.
  std::stable_partition(groups.begin(), groups.end(), [&](Index g) {
    return roster_.groups[g].options.size() == 1 || roster_.groups[g].pin != kNoIndex;
  });
  for (const Index g : groups) {
    Group& group = roster_.groups[g];
    // Those whose action was closed and opened again go back.
    for (Option& option : group.options)
      roster_.shift(kActual, option,
                    std::min(option.migrations(option.amounts[kActual]),
                             group.count - group.placed[kActual]));
    while (group.placed[kActual] < group.count) {
      const double batch = std::ceil((group.count - group.placed[kActual]) / kBatches);
      std::pair<Change, Option*> best{{}, nullptr};
      for (Option& option : group.options) {
        if (option.amounts[kActual] >= option.room()) continue;
        Change change = weigh(option, batch);
        if (option.width == 0 && roster_.room_to_wait(g) < batch) change.excess = kMaxValue;
        if (!best.second || change < best.first) best = {change, &option};
      }
      roster_.shift(kActual, *best.second,
                    std::min(batch, best.second->room() - best.second->amounts[kActual]));
    }
  }
}

std::vector<Index> LocalRepair::users_of(const SlotQueue& resources) const {
  std::vector<Index> found;
  for (const Index r : resources) {
    for (const User& user : roster_.resources[r].users) {
      const Index g = user.option->group;
      if (guided_ && !roster_.apart.has(g)) continue;
      if (budget_.moves > 0 || roster_.moved.has(g) || roster_.groups[g].may_wait)
        found.push_back(g);
    }
  }
  roster_.agents.sort(found);
  found.erase(std::unique(found.begin(), found.end()), found.end());
  return found;
}

// The best move off the resources that the chain's last step joined, by a group not yet in it.
bool LocalRepair::follow_up(const Change& so_far, Step& best, Change& change) {
  bool found = false;
  std::size_t tried = 0;
  for (const Use& use : *chain_.back().to) {
    if (so_far.excess > Change::kTie &&
        roster_.excess(use.resource, roster_.load(kActual, use.resource)) == 0)
      continue;
    for (const User& user : roster_.resources[use.resource].users) {
      Option& from = *user.option;
      ++work_;
      if (!may_leave(from, so_far.migrations)) continue;
      if (std::any_of(chain_.begin(), chain_.end(),
                      [&](Step made) { return made.to->group == from.group; }))
        continue;
      const Change leaving = weigh(from, -1);
      try_out(from, -1);
      for (Option& to : roster_.groups[from.group].options) {
        if (&to == &from || !may_join(to)) continue;
        const Change both = leaving + weigh(to, 1);
        if (!found || both < change) found = true, change = both, best = {&from, &to};
      }
      try_out(from, 1);
      if (++tried == kFollowers) return found;
    }
  }
  return found;
}

Change LocalRepair::best_chain(Index g) {
  Change best;
  best_.clear();
  std::vector<std::pair<Change, Option*>> sources, targets;
  const auto keep_best = [](auto& found, std::size_t count) {
    for (std::size_t i = 0; i < std::min(count, found.size()); ++i) {
      const auto at = found.begin() + static_cast<std::ptrdiff_t>(i);
      std::iter_swap(at, std::min_element(at, found.end(), [](const auto& a, const auto& b) {
                       return a.first < b.first;
                     }));
    }
    found.resize(std::min(count, found.size()));
  };
  for (Option& from : roster_.groups[g].options) {
    if (may_leave(from, 0) && is_needy(from)) sources.emplace_back(weigh(from, -1), &from);
  }
  keep_best(sources, kSources);
  for (const auto& [leaving, from] : sources) {
    try_out(*from, -1);
    targets.clear();
    for (Option& to : roster_.groups[g].options) {
      if (&to != from && may_join(to)) targets.emplace_back(leaving + weigh(to, 1), &to);
    }
    keep_best(targets, kOpenings);
    for (auto [change, to] : targets) {
      chain_ = {{from, to}};
      try_out(*to, 1);
      while (true) {
        const bool gains =
            aim_ == Aim::less_excess ? change.excess < -Change::kTie : change.improves();
        if (gains && (best_.empty() || change.for_each_migration() < best.for_each_migration()))
          best = change, best_ = chain_;
        Step step{};
        Change more;
        if (gains || aim_ == Aim::starts || chain_.size() == (guided_ ? kGuidedChain : kChain) ||
            !follow_up(change, step, more))
          break;
        change += more;
        chain_.push_back(step);
        try_out(*step.from, -1);
        try_out(*step.to, 1);
      }
      for (; chain_.size() > 1; chain_.pop_back())
        try_out(*chain_.back().to, -1), try_out(*chain_.back().from, 1);
      try_out(*to, -1);
    }
    try_out(*from, 1);
  }
  return best;
}

// How many members take the best chain. The gain of each further one falls, so it bisects.
double LocalRepair::repeats() {
  double most = kInfinity, gaining = 1;
  for (const Step step : best_) {
    most =
        std::min({most, step.from->amounts[kActual], step.to->room() - step.to->amounts[kActual]});
    if (step.to->width == 0) most = std::min(most, roster_.room_to_wait(step.to->group));
  }
  const auto shift_all = [&](double count) {
    Change change;
    for (const Step step : best_) {
      change += weigh(*step.from, -count), try_out(*step.from, -count);
      change += weigh(*step.to, count), try_out(*step.to, count);
    }
    return change;
  };
  while (most > kSingleSteps && gaining < most) {
    const double middle = std::ceil((gaining + most) / 2);
    const double migrations = shift_all(middle - 1).migrations;
    const Change last = shift_all(1);
    shift_all(-middle);
    if (last.improves() && migrations + last.migrations <= left_) {
      gaining = middle;
    } else {
      most = middle - 1;
    }
  }
  return std::ceil(gaining / kSingleSteps);
}

bool LocalRepair::work_on(SlotQueue& groups, double work, Control& control) {
  left_ = std::max(budget_.moves - roster_.migrations(), 0.0);
  work_ = 0;
  bool made = false;
  best_first(
      groups, kInfinity,
      [&](Index g) { return roster_.agents.holds(g) ? best_chain(g) : Change{}; },
      [&] {
        const double count = aim_ == Aim::any_gain ? 1 : repeats();
        for (const Step step : best_) {
          for (const auto& [option, amount] : {std::pair{step.from, -count}, {step.to, count}}) {
            left_ -= weigh(*option, amount).migrations;
            roster_.shift(kActual, *option, amount);
          }
        }
        made = true;
        return best_[0].from->group;
      },
      [&](double share) { return work_ > share * work || control.stopped(); });
  return made;
}

void LocalRepair::improve(const std::vector<Index>& groups, double work, Control& control) {
  aim_ = Aim::any_gain;
  roster_.scratch.add_all(groups);
  work_on(roster_.scratch, work, control);
  roster_.scratch.clear();
}

void LocalRepair::help_needy(Control& control) {
  const auto enlist_users = [&](Index r, SlotQueue& queue) {
    const auto needs = [&](const Option& option) {
      return option.amounts[kActual] > 0 && is_needy(option);
    };
    for (const User& user : roster_.resources[r].users) {
      const Index g = user.option->group;
      const std::vector<Option>& options = roster_.groups[g].options;
      if (!queue.has(g) && std::any_of(options.begin(), options.end(), needs)) queue.add(g);
    }
  };
  aim_ = Aim::less_excess;
  for (bool made = true; made && roster_.excess(kActual) > 0 && !control.stopped();) {
    for (const Index r : roster_.touched) enlist_users(r, roster_.scratch);
    made = work_on(roster_.scratch, kInfinity, control);
    roster_.scratch.clear();
  }
  aim_ = Aim::starts;
  while (!roster_.opened.empty() && !control.stopped())
    enlist_users(roster_.opened.pop(), roster_.startable);
  if (!roster_.startable.empty()) work_on(roster_.startable, kInfinity, control);
}

bool LocalRepair::could_gain(Index r, Index& witness) {
  aim_ = Aim::any_gain;
  left_ = budget_.moves > 0 ? budget_.moves : kInfinity;
  const auto gains = [&](Index g) { return roster_.agents.holds(g) && best_chain(g).improves(); };
  if (gains(std::exchange(witness, kNoIndex))) witness = best_[0].from->group;
  for (const User& user : roster_.resources[r].users) {
    if (witness != kNoIndex) break;
    if (roster_.scratch.add(user.option->group) && gains(user.option->group))
      witness = user.option->group;
  }
  return witness != kNoIndex;
}

}  // namespace congtax::live
