// The stages of a solve, over one result that each of them may improve.
#pragma once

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
  void design(Choices start) { design(std::move(start), context_); }
  void round();
  void find_equilibrium(Choices start) { find_equilibrium(std::move(start), context_); }
  void descend(Choices start) { descend(std::move(start), context_); }
  // Searches for the bound from `result.linear`, and polishes the allocation everywhere.
  void refine();
  // Improves the best allocation, guided by the bound's prices, where it uses these resources.
  void mend(const std::vector<Index>& resources);

  void offer(Allocation candidate);
  void offer(Bound candidate);
  double distance() const;  // from the bound to the best cost, relative
  Solved conclude();

  Solved result;

 private:
  template <class First, class Second>
  void side_by_side(First first, Second second);
  void run_flow(Choices start);
  void run_side_by_side(Choices start);
  void run_in_turn(Choices start);
  void design(Choices start, Context);
  void find_equilibrium(Choices start, Context);
  void descend(Choices start, Context);
  void search(double tolerance, Index passes, Context);
  void polish(Choices start, Context);
  void polish_beside_search();
  void sharpen_bound();
  bool proven() const {
    return result.best->excess == 0 && proves(game_, result.bound.value, result.best->exact_cost);
  }

  const Game& game_;
  const SolveOptions& options_;
  Context context_;
  Control& control_;
};

}  // namespace congtax
