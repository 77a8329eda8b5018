// Gradient projection for min Σ_r φ_r(load_r) + fixed costs over fractional choices.
//
// A pass prices every action (WorkingSet), then sweeps the unsettled groups. A sweep moves mass
// from each used action to the cheapest by an over-relaxed Newton step and updates prices at
// once; a step that overshoots is cut back by a line search. `Rule` gives φ_r: it has
// `Slope slope(double load)`. Prices and choices are consistent between calls.
#pragma once

#include "model/game.hpp"
#include "model/pairing.hpp"
#include "relaxation/working_set.hpp"

namespace congtax {

struct StepPolicy {
  double stretch = 1;    // multiplies the Newton step
  double overshoot = 0;  // the slope allowed after a step, as a share of the slope before it
  bool exact = false;    // φ is quadratic, so no step needs checking
};

enum class Sweeps { reached, exhausted, stopped };

template <class Rule>
class Descent {
 public:
  struct Node {
    double price, curvature, load;
    Rule rule;

    void set_load(double value) {
      load = std::max(value, 0.0);
      const Slope slope = rule.slope(load);
      price = slope.price;
      curvature = slope.curvature;
    }
  };

  // Groups that `start` leaves unplaced begin on their cheapest action.
  template <class MakeRule>
  Descent(const Game& game, Choices start, MakeRule make_rule, Context context)
      : choices(std::move(start)),
        prices(game.resources()),
        game_(game),
        context_(context),
        source_(game.make_source()),
        difference_(game.resources()) {
    const std::vector<double> loads = choices.loads(game.resources());
    nodes.reserve(loads.size());
    for (Index r = 0; r < loads.size(); ++r) {
      nodes.push_back({0, 0, 0, make_rule(r)});
      nodes.back().set_load(loads[r]);
    }
    place_missing();
  }

  // The gap with respect to all actions, listed or not. Prepares the next sweeps.
  Pricing price_all() {
    offer_cheapest();
    return working_.rebuild(choices, game_.counts(), prices, context_);
  }

  // Sweeps until the gap seen on the way is below `target`. If the run is stopped meanwhile,
  // `choices` stays as `price_all` saw it and the nodes need `recount_loads`.
  Sweeps improve(double target, Index max_sweeps, bool momentum = false) {
    if (context_.control.stopped()) return Sweeps::stopped;
    bool reached = false;
    streak_ = 0;
    for (Index done = 0; done < max_sweeps && !reached; ++done) {
      if (momentum) coast();
      reached = sweep(false) <= target;
      if (momentum) sweep(true);
      if (context_.control.stopped()) return Sweeps::stopped;
    }
    working_.write_back(choices);
    return reached ? Sweeps::reached : Sweeps::exhausted;
  }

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
  std::vector<Node> nodes;
  std::vector<double> prices;  // as `price_all` last saw them
  StepPolicy policy;
  double evaluations = 0;  // of an action's price: a measure of work that needs no clock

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

  double quote(const Block& block, const Option& option) const {
    double sum = option.fixed;
    for (const Index r : block.resources_of(option)) sum += nodes[r].price;
    return sum;
  }

  double sweep(bool backward) {
    double gap = 0;
    Pacer pacer(context_.control);
    for (std::size_t b = 0; b < working_.blocks.size(); ++b) {
      Block& block = working_.blocks[backward ? working_.blocks.size() - 1 - b : b];
      const std::size_t size = block.groups.size();
      for (std::size_t i = 0; i < size; ++i) {
        const Block::Group& group = block.groups[backward ? size - 1 - i : i];
        gap += group.last - group.first == 2 ? balance_pair(block, &block.options[group.first])
                                             : balance(block, group);
        if (pacer.stopped_after(group.last - group.first)) return gap;
      }
      evaluations += count_of(block.options);
    }
    return gap;
  }

  double balance_pair(Block& block, Option* pair) {
    const bool first_is_cheaper = quote(block, pair[0]) < quote(block, pair[1]);
    Option& from = pair[first_is_cheaper];
    return from.amount > 0 ? shift(block, from, pair[!first_is_cheaper], false) : 0;
  }

  double balance(Block& block, const Block::Group& group) {
    Option* options = block.options.data();
    double gap = 0;
    if (group.last - group.first >= kManyActions) {
      ranking_.clear();
      for (Index o = group.first; o < group.last; ++o) {
        ranking_.emplace_back(quote(block, options[o]), o);
      }
      pair_off(
          ranking_, [&](Index o) { return options[o].amount > 0; },
          [&](Index from, Index to) {
            gap += shift(block, options[from], options[to], group.overlapping);
            return options[from].amount == 0;
          });
      return gap;
    }
    Index best = group.first;
    double least = kInfinity;
    for (Index o = group.first; o < group.last; ++o) {
      const double price = quote(block, options[o]);
      best = price < least ? o : best;
      least = std::min(least, price);
    }
    for (Index o = group.first; o < group.last; ++o) {
      if (o == best || options[o].amount == 0) continue;
      gap += shift(block, options[o], options[best], group.overlapping);
    }
    return gap;
  }

  // Moves mass from one option to another. Returns the share of the gap that it found there.
  double shift(const Block& block, Option& from, Option& to, bool overlapping) {
    Span<Index> left = block.resources_of(from), joined = block.resources_of(to);
    if (overlapping) difference_.reduce(left, joined);
    double gain = from.fixed - to.fixed, curvature = 0;
    for (const Index r : left) gain += nodes[r].price, curvature += nodes[r].curvature;
    for (const Index r : joined) gain -= nodes[r].price, curvature += nodes[r].curvature;
    if (!(gain > 0)) return 0;
    const double available = from.amount;
    double step = std::min(available, policy.stretch * gain / std::abs(curvature));
    if (policy.exact) {
      for (const Index r : left) nodes[r].set_load(nodes[r].load - step);
      for (const Index r : joined) nodes[r].set_load(nodes[r].load + step);
    } else {
      step = checked_step(left, joined, from.fixed - to.fixed, gain, step);
    }
    from.amount -= step;
    to.amount += step;
    return available * gain;
  }

  // Takes `step`, or a shorter one if the gain turns too negative there. Returns the step taken.
  double checked_step(Span<Index> left, Span<Index> joined, double fixed, double gain,
                      double step) {
    if (before_.size() < left.size() + joined.size()) before_.resize(left.size() + joined.size());
    double* saved = before_.data();
    for (const Index r : left) *saved++ = nodes[r].load;
    for (const Index r : joined) *saved++ = nodes[r].load;
    double noise = 0;
    const auto gain_after = [&](double amount) {
      const double* load = before_.data();
      double out = 0, in = 0;
      for (const Index r : left) nodes[r].set_load(*load++ - amount), out += nodes[r].price;
      for (const Index r : joined) nodes[r].set_load(*load++ + amount), in += nodes[r].price;
      noise = 4e-16 * in;
      return fixed + out - in;
    };
    double at_step = gain_after(step);
    if (at_step >= -policy.overshoot * gain - noise) return step;

    double low = 0, at_low = gain, high = step, at_high = at_step;
    for (int round = 0; round < 60; ++round) {
      // Secants are exact on straight prices; halving, of the exponent first, copes with the rest.
      if (round % 2 == 0) {
        step = low + (high - low) * (at_low / (at_low - at_high));
      } else {
        step = low > 0 && high > 16 * low ? std::sqrt(low) * std::sqrt(high) : (low + high) / 2;
      }
      at_step = gain_after(step);
      if (at_step < -policy.overshoot * gain - noise) {
        high = step, at_high = at_step;
      } else if (at_step > 0.5 * gain) {
        low = step, at_low = at_step;
      } else {
        return step;
      }
    }
    gain_after(low);
    return low;
  }

  // Nesterov's momentum between symmetric sweeps, for the narrow valleys that a steep resource
  // among flat ones makes. It starts afresh whenever the last sweep pushed against it.
  void coast() {
    double agreement = 0;
    std::size_t i = 0;
    for (const Block& block : working_.blocks) {
      for (const Option& option : block.options) {
        if (i == trail_.size()) trail_.emplace_back();
        const Trail& trail = trail_[i++];
        agreement += (option.amount - trail.coasted) * (option.amount - trail.swept);
      }
    }
    if (agreement < 0) streak_ = 0;
    const double weight = streak_ / (streak_ + 3.0);
    ++streak_;
    Trail* trail = trail_.data();
    for (Block& block : working_.blocks) {
      for (const Block::Group& group : block.groups) coast(block, group, weight, trail);
      trail += block.options.size();
    }
  }

  struct Trail {
    double swept = 0, coasted = 0;
  };

  void coast(Block& block, const Block::Group& group, double weight, Trail* trail) {
    Index largest = group.first;
    for (Index o = group.first; o < group.last; ++o) {
      const double amount = block.options[o].amount, change = amount - trail[o].swept;
      if (change < 0) weight = std::min(weight, amount / -change);
      if (amount > block.options[largest].amount) largest = o;
    }
    const auto push = [&](Index o, double change) {
      Option& option = block.options[o];
      change = std::max(change, -option.amount);
      trail[o] = {option.amount, option.amount + change};
      option.amount += change;
      if (change == 0) return change;
      for (const Index r : block.resources_of(option)) nodes[r].set_load(nodes[r].load + change);
      return change;
    };
    // The largest share takes up the rest, or momentum would amplify rounding in the group's total.
    double pushed = 0;
    for (Index o = group.first; o < group.last; ++o) {
      if (o != largest) pushed += push(o, weight * (block.options[o].amount - trail[o].swept));
    }
    push(largest, -pushed);
  }

  const Game& game_;
  Context context_;
  std::unique_ptr<ActionSource> source_;
  WorkingSet working_;
  Difference difference_;
  Ranking ranking_;
  std::vector<double> before_;
  std::vector<Trail> trail_;
  Index streak_ = 0;
};

}  // namespace congtax
