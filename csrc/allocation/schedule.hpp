// The one schedule that every annealing follows, and its penalties. Only the moves differ by kind
// of game. All settings are here.
//
// A run cools geometrically, in steps. A limit or a cliff would freeze the search, so load past one
// pays only a penalty. After each step that rises where a resource is over, and falls back
// elsewhere (after Yagiura, Ibaraki and Glover, 2004). The fall fades out, so that fewer and fewer
// are over. A repair then descends under penalties that all rise, until nothing is over. Short runs
// come first, to find the scale of what is left to win, and long ones follow for as long as they
// pay.
#pragma once

#include <cmath>
#include <functional>

#include "base/control.hpp"

namespace congtax::annealing {

// A run.
inline constexpr double kCooling = 0.1;     // its last temperature, over its first
inline constexpr double kMovesPerStep = 2;  // for each mover
inline constexpr double kLeastSteps = 8, kMostSteps = 400;

// What a step does to a penalty.
inline constexpr double kRise = 1.2;     // where the resource is over
inline constexpr double kFall = 0.98;    // where it is not, at the start of a run
inline constexpr double kHardening = 4;  // none falls below the first, which grows so over a run
inline constexpr double kLargestPenalty = 1e220;

// A repair raises every penalty, or it would chase an overload round the resources for ever. Its
// steps take them through 13 orders of magnitude if need be.
inline constexpr double kRepairRise = 1.4, kRepairRiseElsewhere = 1.15, kRepairSteps = 90;

// The runs of a search.
inline constexpr double kShortRun = 0.2;  // each short one, as a share of the next
inline constexpr double kNearMoves = 12;  // for each mover, in a session's search near its changes
// While the cost is this far from the bound, or nothing fits, a long run that has closed that share
// of the gap is followed by another, up to so many.
inline constexpr double kLargeGap = 0.05, kPayingShare = 0.05;
inline constexpr int kMostLongRuns = 6;

// What depends on the moves. A mover is an action that is kept, or in a cluster a job.
struct Kind {
  double hot;            // the first temperature, in mean regrets
  double kept;           // the regret of the dearest action that is kept, in first temperatures
  double first_penalty;  // for a mean agent, likewise; a cluster takes it from its prices
  int short_runs;
  // A long run weighs about `usual` moves, but from `large` to `small` for each mover. Little is
  // left to find within `close` of the bound, so `small` then falls with the squared gap, to
  // `least`. The moves fall to that too where they would be over `most` in all.
  double usual, most, large, small, close, least;

  double moves(double movers, double gap) const;
};

// clang-format off
//                             hot   kept  penalty  short  usual  most       large  small  close   least
inline constexpr Kind kSmooth {4,    0.75, 0,       0,     1e6,   kInfinity, 60,    1200,  2e-2,   10};
inline constexpr Kind kSteep  {1.5,  4,    1.4,     1,     1e6,   kInfinity, 60,    600,   4.5e-3, 40};
inline constexpr Kind kSized  {0.12, 20,   4,       2,     1.5e7, kInfinity, 400,   5e4,   1e-3,   400};
inline constexpr Kind kCluster{0.3,  0,    0,       2,     2e6,   3.5e7,     700,   1e4,   0,      200};
// clang-format on

// What one step does to the penalties.
class Penalties {
 public:
  // `progress` is that of the run, from 0 to 1.
  static Penalties in_run(double progress) {
    return {kRise, kFall + (1 - kFall) * progress, progress};
  }
  static Penalties in_repair() { return {kRepairRise, kRepairRiseElsewhere, 1}; }
  static Penalties unchanged() { return {1, 1, 0}; }

  double next(double penalty, double first, bool over) const {
    return std::min(std::max(penalty * (over ? rise_ : otherwise_), floor_ * first),
                    kLargestPenalty);
  }
  double progress() const { return progress_; }

 private:
  Penalties(double rise, double otherwise, double progress)
      : rise_(rise),
        otherwise_(otherwise),
        progress_(progress),
        floor_(std::pow(kHardening, progress)) {}

  double rise_, otherwise_, progress_, floor_;
};

class Moves {
 public:
  // Weighs about so many moves for each mover.
  virtual void run(double temperature, double moves, Pacer& pacer) = 0;
  // One step of a repair.
  virtual void descend(Pacer& pacer) { run(0, kMovesPerStep, pacer); }
  // Ends a step that was not cut short. Returns whether everything fitted.
  virtual bool adapt(const Penalties& penalties) = 0;
  // Whether the best so far meets the bound.
  virtual bool is_done() const { return false; }

 protected:
  ~Moves() = default;
};

class Schedule {
 public:
  Schedule(double hot, double moves);

  double steps() const { return steps_; }
  // The steps from `first` to before `last`.
  void follow(Moves& moves, Control& control, double first = 0, double last = kInfinity) const;
  static void repair(Moves& moves, Control& control);

 private:
  double hot_, moves_, steps_;
};

// How far the best answer is from fitting, and its cost from the bound.
struct Gap {
  double excess, cost, bound;
  double relative() const { return excess > 0 ? 1 : cost > bound ? 1 - bound / cost : 0; }
};

// Calls `run(share)` for each run, with its share of a long one's moves. It returns the gap after
// it.
void make_runs(const Kind& kind, Gap gap, const std::function<Gap(double)>& run, Control& control);

}  // namespace congtax::annealing
