// The stages of a solve, over one result that each of them may improve.
//
// The planner's stages never wait for the taxes. A stage that is cut short offers only what a
// longer run would also have offered or beaten, so more time never gives a worse cost or bound.
#pragma once

#include "allocation/exact.hpp"
#include "solver/solve.hpp"

namespace congtax {

class Pipeline {
 public:
  Pipeline(const Game& game, const SolveOptions& options, Context context)
      : game_(game), options_(options), context_(context), control_(context.control) {}

  // All stages. The bound's search starts from `result.linear`, if that has choices.
  void run(Choices start);

  // The stages one by one, for a caller who has good starts. Those that take choices first place
  // the agents that are left out.
  void design(Choices start);
  void round() { round(result.relaxation); }
  void find_equilibrium(Choices start) { find_equilibrium(std::move(start), context_); }
  void descend(Choices start) { descend(std::move(start), context_); }
  // Searches for the bound from `result.linear`, and polishes the allocation everywhere.
  void refine();
  // Improves the best allocation, guided by the bound's prices, where it uses these resources.
  // Only a flow and a steep game gain by that; on others, best response finds as much.
  void mend(const std::vector<Index>& resources);

  void offer(Allocation candidate);
  void offer(Bound candidate);
  double distance() const;  // from the bound to the best cost, relative
  Solved conclude();

  Solved result;

 private:
  // The two orders of the stages, in routes.cpp.
  void run_apart(Choices start);
  void run_from_relaxation(Choices start);
  void continue_from(Relaxer& relaxer, bool unfinished);
  void take_better(Pipeline& other);
  void take_equilibrium(Pipeline& other);
  void plan_from(const Relaxation& relaxation, const Choices& rounded, Context);

  void start_plan(const Choices& start, Pipeline& early, Context);
  void answer_early(const Allocation& greedy);
  void search_bound(double tolerance, Index passes, Context);
  void late_bound(double tolerance, Context);
  double late_tolerance() const;
  Choices round(const Relaxation& relaxation);
  void offer_bound(const Relaxation& relaxation);
  void find_equilibrium(Choices start, Context);
  void descend(Choices start, Context);
  void round_and_descend(const Choices& fractional, Context);
  void polish(Context);
  bool bidding_gains(Context);
  void search();
  void offer_flow(ExactFlow flow);
  void offer_source_flow();
  void offer_precise_bound(std::vector<double> prices);

  bool wants_taxes() const { return options_.taxes && game_.traits().has_taxes; }
  bool has_bound() const { return result.bound.prices.size() == game_.resources(); }
  bool proven() const;
  void offer_free_bound();
  void sharpen_bound();
  void secure_taxes();

  const Game& game_;
  const SolveOptions& options_;
  Context context_;
  Control& control_;
};

// Up to this many groups, a game is solved too soon for early answers to matter.
inline constexpr Index kSmallGroups = 256;
inline constexpr double kBoundTolerance = 1e-4;  // of the bound, from the linear programme's value
// Passes of the bound's search before the polish starts, and beside it.
inline constexpr Index kEarlyBoundPasses = 8, kLateBoundPasses = 8;

}  // namespace congtax
