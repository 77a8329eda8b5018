// Gradient projection for min Σ_r φ_r(load_r) + fixed costs over fractional choices.
//
// A pass prices every action (WorkingSet), then sweeps the unsettled groups (Stepper). Late in a
// run most of the gap sits in a few groups, and those get extra sweeps of their own. Prices and
// choices are consistent between calls.
#pragma once

#include "model/game.hpp"
#include "relaxation/momentum.hpp"
#include "relaxation/steps.hpp"

namespace congtax {

struct SweepPlan {
  StepPolicy policy;
  double target;  // for the gap seen on the way
  Index sweeps;
  bool focus = false, momentum = false;
};

enum class Sweeps { reached, exhausted, stopped };

template <class Rule>
class Descent {
 public:
  // Groups that `start` leaves unplaced begin on their cheapest action.
  template <class MakeRule>
  Descent(const Game& game, Choices start, MakeRule make_rule, Context context)
      : choices(std::move(start)),
        prices(choices.loads(game.resources())),
        game_(game),
        context_(context),
        source_(game.make_source()),
        stepper_(nodes, game.resources(), game.listed() && game.resources() >= 8 * Basins::kLanes) {
    reserve_scattered(nodes, prices.size());
    for (Index r = 0; r < prices.size(); ++r) nodes.emplace_back(make_rule(r), prices[r]);
    place_missing();
  }

  // The gap with respect to all actions, listed or not. Prepares the next sweeps.
  Pricing price_all() {
    offer_cheapest();
    return working_.rebuild(choices, game_.counts(), prices, context_);
  }

  // If the run is stopped meanwhile, `choices` stays as `price_all` saw it. The caller then either
  // calls `keep_progress`, or `recount_loads` to go back there.
  Sweeps improve(const SweepPlan& plan) {
    if (context_.control.stopped()) return Sweeps::stopped;
    stepper_.policy = plan.policy;
    momentum_.restart();
    bool reached = false;
    for (Index done = 0; done < plan.sweeps && !reached; ++done) {
      if (plan.momentum) momentum_.coast(working_.blocks, nodes);
      const double before = seen;
      seen = sweep(&Block::groups, false);
      reached = seen <= plan.target;

      if (plan.momentum) sweep(&Block::groups, true);
      focused_ |= done > 1 && seen > 0.5 * before;  // sweeps have stopped halving the gap
      if (plan.focus && focused_ && !reached) sweep_hot();
      if (context_.control.stopped()) return Sweeps::stopped;
    }
    working_.write_back(choices);
    return reached ? Sweeps::reached : Sweeps::exhausted;
  }

  void keep_progress() { working_.write_back(choices); }

  // Recomputes loads from the choices. Returns whether rounding had let a price drift.
  bool recount_loads() {
    const std::vector<double> loads = choices.loads(game_.resources());
    bool drifted = false;
    for (Index r = 0; r < loads.size(); ++r) {
      if (loads[r] == nodes[r].load) continue;
      nodes[r].set_load(loads[r]);
      drifted |= std::abs(nodes[r].price - prices[r]) > 1e-11 * nodes[r].price;
    }
    return drifted;
  }

  Choices choices;
  std::vector<Node<Rule>> nodes;
  std::vector<double> prices;  // as `price_all` last saw them
  double seen = kInfinity;     // the gap that the last sweep met on its way
  double evaluations = 0;      // of an action's price: a measure of work that needs no clock

 private:
  void offer_cheapest() {
    for (Index r = 0; r < nodes.size(); ++r) prices[r] = nodes[r].price;
    if (source_) source_->add_cheapest(prices, choices, context_);
    evaluations += choices.menu->actions();
  }

  void place_missing() {
    if (source_ && choices.menu->has_gaps()) offer_cheapest();
    const Menu& menu = *choices.menu;
    Pacer pacer(context_.control);
    for (Index g = 0; g < menu.groups(); ++g) {
      const Index first = menu.group_start[g], last = menu.group_start[g + 1];
      double missing = game_.counts()[g];
      for (Index a = first; a < last; ++a) missing -= choices.amounts[a];
      if (missing < 0.5) continue;
      menu.fetch(g + 4, nodes);
      Index best = first;
      double least = kInfinity;
      for (Index a = first; a < last; ++a) {
        const double quote =
            menu.quote(a, [&](Index r) { return nodes[r].price + 0.5 * nodes[r].curvature; });
        best = quote < least ? a : best;
        least = std::min(least, quote);
      }
      choices.amounts[best] += missing;
      for (const Index r : menu.action(best)) nodes[r].set_load(nodes[r].load + missing);
      pacer.attend_after(last - first);
    }
  }

  double sweep(Block::Shapes Block::* lists, bool backward) {
    double gap = 0;
    Pacer pacer(context_.control);
    std::vector<Block>& blocks = working_.blocks;
    for (std::size_t b = 0; b < blocks.size() && !pacer.stopped_after(1); ++b) {
      Block& block = blocks[backward ? blocks.size() - 1 - b : b];
      for (Index i = 0; i < Block::kShapes; ++i) {
        const Index shape = backward ? Block::kShapes - 1 - i : i;
        std::vector<Block::Group>& groups = (block.*lists)[shape];
        if (groups.empty()) continue;
        gap += stepper_.sweep(block, groups, shape, backward, pacer);
        evaluations += count_of(groups) * std::max<Index>(shape, 2);
      }
    }
    return gap;
  }

  void sweep_hot() {
    const double share = working_.pick_hot(seen);

    // A gap that is spread evenly falls faster under over-relaxed sweeps of all groups.
    if (share > 0.33 && game_.listed()) return;
    // They get the work of two full sweeps at most, and stop once the rest holds most of the gap.
    const int rounds = static_cast<int>(std::min(16.0, 2 / share));
    for (int i = 0; i < rounds && sweep(&Block::hot, false) > 0.25 * seen;) ++i;
  }

  const Game& game_;
  Context context_;
  std::unique_ptr<ActionSource> source_;
  WorkingSet working_;
  Stepper<Rule> stepper_;
  Momentum momentum_;
  bool focused_ = !game_.listed();  // on a network the gap is always uneven
};

}  // namespace congtax
