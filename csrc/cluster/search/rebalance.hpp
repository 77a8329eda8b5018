// Working through a backlog within a budget of migrations.
//
// Newcomers are placed, and room that opens starts those who wait, whatever the budget. Then come
// the members of overfull machines and those who need room made, and last those who might find a
// cheaper machine. Before those, machines with a price are emptied. Each move adds its two machines
// to the backlog, and it ends when that is empty.
#pragma once

#include "cluster/search/consolidate.hpp"
#include "cluster/search/room.hpp"
#include "cluster/state/backlog.hpp"

namespace congtax::cluster {

class Rebalancer {
 public:
  Rebalancer(Placement& placement, Backlog& backlog) : placement_(placement), backlog_(backlog) {}

  // This much is never cut short.
  void place_newcomers(Control& control);
  void tolerate_breaches();
  // Beyond the backlog, it looks for `sought` good moves anywhere. `changes` pay for trying again
  // what failed before. Returns whether nothing is left that more budget or time would do.
  bool run(live::Budget budget, double changes, double sought, Control& control);
  double migrations() const { return placement_.migrations(backlog_.unreported); }
  Scan& scan() { return scan_; }

 private:
  bool is_placed(Index member) const;
  void stop_broken_gangs(Control& control);
  void enlist_rationed();
  void offer_room();
  void note_stirred();
  bool start(Index member);
  void start_waiting(Control& control);
  void enlist(Index m, SlotQueue& queue);
  void enlist_needy();
  void enlist_hopeful(const MoveFinder& finder, double count);
  void enlist_in_turn(double count);
  void retry_waiting(double count);
  bool work_on(SlotQueue& queue, double count, MoveFinder& finder, Control& control);
  bool consolidate(Consolidator& consolidator, MoveFinder& finder, double looks, Control& control);
  bool could_gain(MoveFinder& finder, double looks, Control& control);

  Placement& placement_;
  Backlog& backlog_;
  Scan scan_{placement_};
  SlotQueue shapes_seen_;
  Index turn_ = 0;             // the member that was last looked at without a cause
  bool cut_short_ = false;     // the last run
  std::vector<Step> witness_;  // a move that the budget kept from being made
};

}  // namespace congtax::cluster
