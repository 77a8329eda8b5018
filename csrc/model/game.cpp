#include "model/game.hpp"

#include "base/assert.hpp"
#include "base/error.hpp"

namespace congtax {
namespace {

constexpr double kMaxAgents = 1e12;

void check_pointers(const char* name, const std::vector<Index>& starts, std::size_t end,
                    const char* what) {
  const std::string array = name;
  if (starts.empty() || starts.front() != 0) throw InputError(array + " must start with 0");
  const auto fall = std::is_sorted_until(starts.begin(), starts.end());
  if (fall != starts.end()) {
    throw InputError(array + " decreases at position " + std::to_string(fall - starts.begin()));
  }
  if (starts.back() != end) {
    throw InputError(array + " ends with " + std::to_string(starts.back()) +
                     " but must end with the number of " + what + ", " + std::to_string(end));
  }
}

}  // namespace

void require_agents(double total) {
  if (total <= kMaxAgents) return;
  throw InputError("the game has " + show(total) +
                   " agents; the limit is 1e12. Let one agent stand for several");
}

void refuse_overflow(double max_load, Index resource) {
  throw InputError("the cost overflows near load " + show(max_load) +
                       ", the most it can carry; scale the costs down",
                   resource);
}

Game::Game(std::shared_ptr<const Costs> costs, Menu menu, std::vector<double> counts)
    : costs_(std::move(costs)), counts_(std::move(counts)) {
  check_pointers("action_ptr", menu.action_start, menu.resources.size(), "action_resources");
  check_pointers("agent_ptr", menu.group_start, menu.actions(), "actions");
  if (counts_.size() != menu.groups()) {
    throw InputError("counts has " + std::to_string(counts_.size()) + " entries for " +
                     std::to_string(menu.groups()) + " agents; give one per agent");
  }
  check_counts();
  check_actions(menu);
  check_overflow();
  menu_ = std::make_shared<const Menu>(std::move(menu));
}

Game::Game(std::shared_ptr<const Costs> costs, SourceFactory source, Traits traits,
           std::vector<double> counts)
    : costs_(std::move(costs)),
      source_(std::move(source)),
      counts_(std::move(counts)),
      traits_(traits) {
  max_loads_.assign(resources(), check_counts());
  integral_ = costs_->integral();
  check_overflow();
  Menu empty;
  empty.group_start.assign(groups() + 1, 0);
  empty.overlapping.assign(groups(), 1);
  menu_ = std::make_shared<const Menu>(std::move(empty));
}

double Game::check_counts() const {
  double total = 0;
  for (Index g = 0; g < groups(); ++g) {
    if (!(counts_[g] >= 1) || counts_[g] != std::floor(counts_[g])) {
      throw InputError("counts[" + std::to_string(g) + "] is " + show(counts_[g]) +
                       "; a count must be a whole number, 1 or more");
    }
    total += counts_[g];
  }
  require_agents(total);
  return total;
}

void Game::check_actions(Menu& menu) {
  if (!menu.fixed_costs.empty() && menu.fixed_costs.size() != menu.actions()) {
    throw InputError("fixed_costs has " + std::to_string(menu.fixed_costs.size()) +
                     " entries for " + std::to_string(menu.actions()) + " actions; give one each");
  }
  max_loads_.assign(resources(), 0);
  menu.overlapping.assign(groups(), 0);
  traits_.single_resource = true;
  menu.width = menu.actions() > 0 ? count_of(menu.action(0)) : 0;
  integral_ = costs_->integral();
  std::vector<Index> last_user(resources(), 0);  // one past the last action that held it
  bool any_fixed = false;
  for (Index g = 0; g < groups(); ++g) {
    const Index first = menu.group_start[g], last = menu.group_start[g + 1];
    if (first == last) {
      throw InputError("agent " + std::to_string(g) + " has no actions; give it at least one");
    }
    for (Index a = first; a < last; ++a) {
      const auto refuse = [&](const std::string& cause) {
        throw InputError("agent " + std::to_string(g) + ", action " + std::to_string(a - first) +
                         ": " + cause);
      };
      const double fixed = menu.fixed(a);
      if (!(fixed >= 0 && fixed <= kMaxFixedCost)) {
        refuse("the fixed cost is " + show(fixed) + "; it must be 0 or more and not overflow");
      }
      any_fixed |= fixed != 0;
      integral_ &= fixed == 0 || fixed == std::floor(fixed);
      traits_.single_resource &= menu.action(a).size() <= 1;
      if (menu.action(a).size() != menu.width) menu.width = 0;
      for (const Index r : menu.action(a)) {
        if (r >= resources()) {
          refuse("resource " + std::to_string(r) + " is out of range; there are " +
                 std::to_string(resources()) + " costs");
        }
        if (last_user[r] == a + 1) refuse("resource " + std::to_string(r) + " is repeated");
        if (last_user[r] > first) {
          menu.overlapping[g] = 1;
        } else {
          max_loads_[r] += counts_[g];
        }
        last_user[r] = a + 1;
      }
    }
  }
  if (!any_fixed) menu.fixed_costs = {};
}

void Game::check_overflow() const {
  costs_->visit([&](const auto& curves) {
    for (Index r = 0; r < resources(); ++r) require_room(curves[r], max_loads_[r], r);
  });
}

Allocation::Allocation(const Game& game, Choices chosen)
    : choices(std::move(chosen)), loads(choices.loads(game.resources())) {
  CONGTAX_ASSERT(choices.places_whole(game.counts()));
  Sum sum;
  const Menu& menu = *choices.menu;
  for (Index a = 0; a < menu.fixed_costs.size(); ++a) {
    if (choices.amounts[a] != 0) sum += Wide(choices.amounts[a]) * menu.fixed_costs[a];
  }
  game.costs().visit([&](const auto& curves) {
    for (Index r = 0; r < loads.size(); ++r) {
      // Whole totals that a double holds are exact as they are.
      const double total = curves[r].total(loads[r]);
      sum +=
          game.integral() && total < kLastExactWhole ? total : game.costs()[r].wide_total(loads[r]);
    }
  });
  exact_cost = sum.wide();
  cost = exact_cost.value();
}

}  // namespace congtax
