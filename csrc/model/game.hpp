// A congestion game: resources with costs, and groups of identical agents with their actions.
//
// Actions are either listed in full or produced on demand by an ActionSource. Every algorithm
// works on a Menu and lets the source, if there is one, add to it between passes. A Game is
// immutable and threads may share it; each run makes a source of its own.
#pragma once

#include <functional>

#include "base/parallel.hpp"
#include "costs/costs.hpp"
#include "model/menu.hpp"

namespace congtax {

// Nobody in an equilibrium can gain more than this share of their own cost.
inline constexpr double kIndifference = 1e-10;

// Gives the resources of a group's cheapest action under prices of the group's own.
using Finder = std::function<Span<Index>(const std::function<double(Index)>& price)>;

class ActionSource {
 public:
  virtual ~ActionSource() = default;

  // Replaces the menu by one that holds the actions in use and each group's cheapest action.
  virtual void add_cheapest(const std::vector<double>& price, Choices& choices, Context) = 0;
  // Adds a best reply for every action in use that has a better one, when an agent pays `stay` on
  // the resources it keeps and `join` ≥ `stay` on new ones. Returns whether there was any.
  virtual bool add_replies(const std::vector<double>& stay, const std::vector<double>& join,
                           Choices& choices, Context) = 0;
  // Visits the groups in order, each with a Finder for any prices that are at least `floor`.
  virtual void search_each(const std::vector<double>& floor, Control&,
                           const std::function<void(Index, const Finder&)>& visit) = 0;
  // Whether `resources`, in that order, is one of the group's actions.
  virtual bool admits(Index group, Span<Index> resources) = 0;
};

using SourceFactory = std::function<std::unique_ptr<ActionSource>()>;

// What a game can do, and what its actions are like. Kernels ask this, never what kind of game it
// is, and the pipeline chooses its stages from it.
struct Traits {
  bool lists_actions = true;  // the menu holds every action, so positions in it name them
  bool cheap_pricing = true;  // pricing all actions takes about as long as one sweep of steps
  bool crowded = false;       // many groups meet on each resource, and a few hold most of the gap
  bool single_resource = false;  // no action has more than one resource, so it is a min-cost flow
};

// The limits of a game. Each check throws InputError.
inline constexpr double kMaxFixedCost = 1e270;  // 1e12 agents may pay it, and stay below kMaxValue
inline constexpr double kMaxValue = 1e290;      // leaves room to sum over all resources and agents
void require_agents(double total);

[[noreturn]] void refuse_overflow(double max_load, Index resource);
template <class Family>
void require_room(const Family& curve, double max_load, Index resource) {
  // Searches look a little past the largest load, and Poisson sums further still.
  const double load = 2 * max_load + 4;
  if (!(curve.poisson(load) <= kMaxValue && curve.total(load) <= kMaxValue))
    refuse_overflow(max_load, resource);
}

class Game {
 public:
  // Both constructors throw InputError, also where a cost could overflow.
  Game(std::shared_ptr<const Costs> costs, Menu menu, std::vector<double> counts);
  Game(std::shared_ptr<const Costs> costs, SourceFactory source, Traits traits,
       std::vector<double> counts);

  const Costs& costs() const { return *costs_; }
  const std::shared_ptr<const Costs>& shared_costs() const { return costs_; }
  Index resources() const { return costs_->size(); }
  Index groups() const { return count_of(counts_); }
  const std::vector<double>& counts() const { return counts_; }
  // The most agents that can use each resource at once.
  const std::vector<double>& max_loads() const { return max_loads_; }
  const Traits& traits() const { return traits_; }

  // Null for a game that lists its actions.
  std::unique_ptr<ActionSource> make_source() const { return source_ ? source_() : nullptr; }
  // All actions of a listed game; no actions otherwise.
  const std::shared_ptr<const Menu>& menu() const { return menu_; }
  Choices nothing_chosen() const { return {menu_, scattered<double>(menu_->actions())}; }

  // Every allocation costs a whole number.
  bool integral() const { return integral_; }

 private:
  double check_counts() const;
  void check_actions(Menu& menu);
  void check_overflow() const;

  std::shared_ptr<const Costs> costs_;
  std::shared_ptr<const Menu> menu_;
  SourceFactory source_;
  std::vector<double> counts_, max_loads_;
  Traits traits_;
  bool integral_ = false;
};

// Whole agents on actions, with the loads and the social cost that follow.
struct Allocation {
  Allocation(const Game& game, Choices chosen);

  Choices choices;
  std::vector<double> loads;
  Wide exact_cost;  // tells allocations apart beside a penalty that swamps a double
  double cost;
};

}  // namespace congtax
