// A congestion game: resources with costs, and groups of identical agents with their actions.
//
// Actions are either listed in full or produced on demand by an ActionSource. Every algorithm
// works on a Menu and lets the source, if there is one, add to it between passes. A Game is
// immutable and threads may share it; each run makes a source of its own.
//
// Kernels see only allowed actions, and no negative fixed cost: an agent that has one is charged
// that much more on every action. Costs and positions are translated back when they leave.
#pragma once

#include <functional>
#include <optional>

#include "base/parallel.hpp"
#include "model/sizing.hpp"

namespace congtax {

// Nobody in an equilibrium can gain more than this share of their own cost.
inline constexpr double kIndifference = 1e-10;

// Gives the resources of a group's cheapest action under prices of the group's own.
using Finder = std::function<Span<Index>(const std::function<double(Index)>& price)>;

// Moves the agents of some groups, whose sizes are `counts`, among the actions in `part`.
using Balancer = std::function<void(Choices& part, const std::vector<double>& counts)>;

class Game;

// An allocation, and prices that prove it optimal.
struct PricedChoices {
  Choices choices;
  std::vector<double> prices;
};

class ActionSource {
 public:
  virtual ~ActionSource() = default;

  // Replaces the menu by one that holds the actions in use and each group's cheapest action, unless
  // that would save no more than `trifle`. Returns what all agents could save by those left out.
  virtual double add_cheapest(const std::vector<double>& price, Choices& choices, Context,
                              double trifle = 0) = 0;
  // Σ over agents of their cheapest action. Far quicker than finding those actions.
  virtual double cheapest_total(const std::vector<double>& price, Context) = 0;
  // Whether `explore` is any quicker than `add_cheapest`.
  virtual bool explores() const = 0;
  // Lines the resources up from 0 to 255, so that similar actions mostly differ in nearby ones.
  virtual std::vector<std::uint8_t> places() const = 0;
  // Like `add_cheapest`, but in batches, each at the prices that the last ones have made. `balance`
  // gets the groups that have a new action. It moves their agents, places any that were not, and
  // updates `price`. Returns the gap met on the way. A stop ends it early, once all are placed.
  virtual double explore(const std::vector<double>& price, Choices& choices,
                         const Balancer& balance, Context, double trifle) = 0;
  // Adds a best reply for every action in use that has a better one, when an agent pays `stay` on
  // the resources it keeps and `join` ≥ `stay` on new ones. Returns whether there was any.
  virtual bool add_replies(const std::vector<double>& stay, const std::vector<double>& join,
                           Choices& choices, Context) = 0;
  // Visits the groups in order, each with a Finder for any prices that are at least `floor`.
  virtual void search_each(const std::vector<double>& floor, Control&,
                           const std::function<void(Index, const Finder&)>& visit) = 0;
  // The optimum of a game with one commodity, from the loads of any allocation. Nothing if stopped.
  virtual std::optional<PricedChoices> solve_flow(const Game&, const std::vector<double>& loads,
                                                  Control&) = 0;
  // Whether `resources`, in that order, is one of the group's actions.
  virtual bool admits(Index group, Span<Index> resources) = 0;
};

using SourceFactory = std::function<std::unique_ptr<ActionSource>()>;

// What a game can do, and what its actions are like. Kernels ask this, never what kind of game it
// is, and the pipeline chooses its stages from it.
struct Traits {
  bool lists_actions = true;     // the menu holds every action, so positions in it name them
  bool cheap_pricing = true;     // pricing all actions takes about as long as one sweep of steps
  bool crowded = false;          // many groups face the same choices; no sizes and no fixed costs
  bool single_resource = false;  // no action has more than one resource or a size: a min-cost flow
  bool one_commodity =
      false;              // all paths share an end: a min-cost flow too, which the source solves
  bool sized = false;     // agents have sizes, so loads are real
  bool has_taxes = true;  // no limit can bind, and any sizes are on polynomials
  bool steep = false;     // it may have cliffs, where the relaxation is no guide to the optimum

  bool is_flow() const { return single_resource || one_commodity; }
};

// The limits of a game. Each check throws InputError.
inline constexpr double kMaxFixedCost = 1e270;  // 1e12 agents may pay it, and stay below kMaxValue
inline constexpr double kMaxValue = 1e290;      // leaves room to sum over all resources and agents
void require_agents(double total);

[[noreturn]] void refuse_overflow(double reach, Index resource);
template <class Family>
void require_room(const Family& curve, double reach, Index resource) {
  // Searches look a little past the largest load, and Poisson sums further still.
  const double load = 2 * reach + 4;
  if (!(curve.poisson(load) <= kMaxValue && curve.total(load) <= kMaxValue))
    refuse_overflow(reach, resource);
}

class Game {
 public:
  // Both constructors throw InputError, also where a cost could overflow.
  Game(std::shared_ptr<const Costs> costs, Menu menu, std::vector<double> counts,
       std::vector<double> max_loads = {});
  Game(std::shared_ptr<const Costs> costs, SourceFactory source, Traits traits,
       std::vector<double> counts);

  // The game with some of its actions, at least one for each group. Reaches stay as they are.
  Game(const Game& whole, Menu part);

  const Costs& costs() const { return *costs_; }
  const std::shared_ptr<const Costs>& shared_costs() const { return costs_; }
  Index resources() const { return costs_->size(); }
  Index groups() const { return count_of(counts_); }
  const std::vector<double>& counts() const { return counts_; }
  // The most load that each resource can get.
  const std::vector<double>& reach() const { return reach_; }
  // The limits as they were given, apart from those of the costs; empty if none is finite.
  const std::vector<double>& max_loads() const { return max_loads_; }
  // The most that each resource may carry, whole unless there are sizes; empty if no limit can
  // bind.
  const std::vector<double>& limits() const { return limits_; }
  double limit(Index r) const { return limits_.empty() ? kInfinity : limits_[r]; }
  // The most that it carries in an allocation that fits.
  double capacity(Index r) const {
    return traits_.sized ? sized_capacity(r) : std::min(limit(r), reach_[r]);
  }
  // What a load counts towards an allocation's excess: a whole number, and 0 if it fits.
  double excess(Index r, double load) const {
    return traits_.sized ? sizing_.excess(load, limit(r)) : std::max(load - limit(r), 0.0);
  }
  // c(load) to 32 digits.
  Wide wide_total(Index r, double load) const {
    return traits_.sized ? real(r).wide_total(load) : (*costs_)[r].wide_total(load);
  }

  // These three are for a game with sizes. The last is what one more agent adds to the total, with
  // the overload cost of any excess.
  const Sizing& sizing() const { return sizing_; }
  const RealCurve& real(Index r) const { return (*sizing_.curves)[r]; }
  double added_cost(Index r, double load, double size) const {
    const double added = real(r).total(load + size) - real(r).total(load);
    if (load + size <= limit(r)) return added;
    return added + overload_cost_ * (excess(r, load + size) - excess(r, load));
  }

  // More than any chain of moves can save. Charged for each unit of excess, it ranks allocations
  // by their excess first.
  double overload_cost() const { return overload_cost_; }

  // The actions as they were given, and the place there of each action of `menu()`.
  const Menu& given_menu() const { return *given_menu_; }
  Index given_action(Index a) const { return given_actions_.empty() ? a : given_actions_[a]; }
  const std::vector<Index>& given_actions() const { return given_actions_; }  // empty if the same
  // What to add to a cost that kernels see, for the true one. 0 or less.
  Wide offset() const { return offset_; }
  double true_cost(Wide cost) const {
    return cost == kInfinity ? kInfinity : (cost + offset_).value();
  }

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
  bool check_actions(Menu& menu);
  bool check_fixed_costs(Menu& menu);
  Menu normalised(const Menu& given);
  void check_sizes(Menu& menu) const;
  double sized_capacity(Index r) const;
  void set_limits();
  void check_overflow() const;

  std::shared_ptr<const Costs> costs_;
  std::shared_ptr<const Menu> menu_, given_menu_;
  std::vector<Index> given_actions_;
  Wide offset_;
  SourceFactory source_;
  std::vector<double> counts_, reach_, max_loads_, limits_;
  double largest_fixed_ = 0, overload_cost_ = 0;
  Sizing sizing_;
  Traits traits_;
  bool integral_ = false;
};

// A game's marginal costs, with its overload cost past each limit.
class LimitedCurves {
 public:
  struct Limited {
    const Curve& curve;
    double limit, overload_cost;

    double marginal(double x) const { return curve.marginal(x) + (x > limit ? overload_cost : 0); }
    Wide wide_marginal(double x) const {
      return curve.wide_marginal(x) + (x > limit ? overload_cost : 0);
    }
  };

  explicit LimitedCurves(const Game& game) : game_(game) {}
  Limited operator[](Index r) const {
    return {game_.costs()[r], game_.limit(r), game_.overload_cost()};
  }

 private:
  const Game& game_;
};

// Like `Costs::visit`, for a kernel that needs only marginal costs and must respect limits.
template <class Kernel>
auto visit_marginals(const Game& game, Kernel kernel) {
  return game.limits().empty() ? game.costs().visit(kernel) : kernel(LimitedCurves(game));
}

// Whole agents on actions, with the loads and the social cost that follow.
struct Allocation {
  Allocation(const Game& game, Choices chosen);

  Choices choices;
  std::vector<double> loads;
  Wide exact_cost;  // tells allocations apart beside a penalty that swamps a double
  double cost;
  double excess = 0;  // over all limits together

  bool better_than(const Allocation& other) const {
    return excess != other.excess ? excess < other.excess : exact_cost < other.exact_cost;
  }
};

}  // namespace congtax
