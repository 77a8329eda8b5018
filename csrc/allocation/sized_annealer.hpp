// The moves of the annealing where agents have sizes.
//
// Its energy is the sum of regrets at the bound's prices, with a finite penalty for each unit past
// a limit or a cliff. A move seldom fits on its own, so it starts a chain: an agent of about the
// size of the surplus leaves the target, and so on, until a move fills the gap that the first one
// left. The users of each resource are sorted by size, so that those who would do are found at
// once.
//
// Even so, a resource that must be filled to the unit freezes the search long before the agents'
// own regrets would. So a run starts with the resources' regrets scaled down, and hardens them.
#pragma once

#include "allocation/schedule.hpp"
#include "allocation/shortlist.hpp"
#include "base/random.hpp"
#include "relaxation/bound.hpp"

namespace congtax {

class SizedAnnealer final : public annealing::Moves {
 public:
  // `paid` is by all agents on their cheapest actions, `temperature` is the first, and `penalty` is
  // for the size of a mean agent.
  SizedAnnealer(const Game& game, Shortlist& list, const Allocation& start, const Bound& bound,
                double paid, double temperature, double penalty, std::uint64_t seed);

  void run(double temperature, double moves, Pacer& pacer) override;
  void descend(Pacer& pacer) override;
  bool adapt(const annealing::Penalties& penalties) override;
  bool is_done() const override { return best_regret_ <= enough_; }

  double movers() const { return movers_; }
  // Of the moves that the schedule allows, the share that this game is worth.
  double share_of_effort() const;
  // The best state that has fitted. Returns whether there was one.
  bool write_best(Choices& choices) const;

  double moves_weighed = 0;

 private:
  struct Node {
    double load, regret;
    double linear, square, cube, least;  // up to degree 2, the regret as a polynomial in the load
    double cap, at_cap, penalty;  // past the cap, it goes on from there at the penalty's slope
    double favourite, price;
    double scale, unscale;  // the factor on its regret, and its inverse
    double log_first_scale, first_penalty;
    const RealCurve* curve;  // null up to degree 2

    double regret_at(double x) const {
      if (x > cap) return at_cap + penalty * (x - cap);
      return scale *
             ((curve ? curve->total(x) - price * x : x * (linear + x * (square + x * cube))) -
              least);
    }
    double true_regret() const { return unscale * regret; }
    bool over() const { return load > cap * (1 + kLoadTolerance); }
  };
  struct User {
    double size;
    Index action;
  };
  struct Move {
    Index from, to;
  };
  struct Weighed {
    double change;
    double open;  // the regret that it leaves on the resources that it joins
  };

  void reshape(Index r, double hardness);
  Weighed weigh(Move move);
  void apply(Move move);
  double regret_on(Index action) const;
  Index way_back(Index action) const;
  bool shares_first(Index one, Index other) const;
  void attempt(Move move, double allowance);
  bool find_link(double change, double allowance, Move& move, Weighed& weighed);
  void accept();

  const Game& game_;
  Shortlist& list_;
  Random random_;
  Difference difference_;
  std::vector<Node> nodes_;
  std::vector<Index> open_;       // the resources whose load can change
  std::vector<User> users_;       // as in the shortlist, by rising size
  std::vector<double> regrets_;   // of each action
  std::vector<Index> by_regret_;  // each group's actions, the cheapest first
  std::vector<Move> chain_;       // the moves made so far, which may yet be undone
  std::vector<Index> in_use_;     // the actions that had agents at the start of the step

  double movers_ = 0;
  double enough_;      // the regret at which the cost meets the bound
  Index next_ = 0;     // the place there whose turn it was last
  Index over_ = 0;     // resources past their cap
  double work_ = 0;    // moves weighed or made
  double regret_ = 0;  // the true one, if all fits
  double best_regret_ = kInfinity;
  std::vector<double> best_amounts_;
  std::vector<Index> moved_;  // the actions whose amount may differ from that
  std::vector<std::uint8_t> has_moved_;
};

}  // namespace congtax
