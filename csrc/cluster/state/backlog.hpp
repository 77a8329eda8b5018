// The work that a cluster's session has yet to do. An update takes from it what its budget and its
// time allow, and the rest stays. A queue may hold slots that have been freed since.
#pragma once

#include "cluster/state/placement.hpp"

namespace congtax::cluster {

struct Backlog {
  // Notes what the placement's journal calls for, and clears that.
  void take_in(Placement& placement) {
    for (const Step& step : placement.journal()) {
      const Member& member = placement[step.member];
      if (!seen_.add(step.member) || member.at == step.from) continue;
      unreported.add(step.member);
      if (is_machine(step.from)) note_room(placement, step.from);
      if (is_machine(member.at)) note_load(placement, member.at);
      if (is_machine(step.from) && placement.weigh(step.from).excess > 0) overfull.add(step.from);
      if (is_machine(step.from) || is_machine(member.at))
        stirred.add_all(placement.shape(step.member).services);
      if (member.at == kWaiting) wanting.add(member.shape);
      if (member.at == kUnplaced) unplaced.add(step.member);
    }
    seen_.clear();
    placement.clear_journal();
  }
  void note_load(const Placement& placement, Index m) {
    (placement.weigh(m).excess > 0 ? overfull : filled).add(m);
    if (placement.cluster().has_prices()) closable.add(m);
  }
  void note_room(const Placement& placement, Index m) {
    opened.add(m);
    vacated.add(m);
    if (placement.cluster().has_prices()) closable.add(m);
  }
  void note_machine(const Placement& placement, Index m) {
    note_room(placement, m);
    note_load(placement, m);
  }
  // After an edit that bears on the services of such a job.
  void note_services(const Shape& shape) {
    stirred.add_all(shape.services);
    suspects.add_all(shape.services);
  }
  // A whole solve leaves nothing to look for nearby.
  void clear_search() {
    for (SlotQueue* queue : {&unplaced, &needy, &hopeful, &deferred, &opened, &vacated, &overfull,
                             &filled, &closable, &stirred, &startable, &wanting})
      queue->clear();
    draws = penalty = 0;
    evicted = true;
  }

  // Members.
  SlotQueue unreported;  // that may not be where they were reported
  SlotQueue unplaced;
  SlotQueue needy;     // that wait or are on an overfull machine, and are to look for room
  SlotQueue hopeful;   // that are to look for a cheaper machine
  SlotQueue deferred;  // whose search ran into the budget
  // Machines.
  SlotQueue opened, vacated;   // whose new room is to be offered to the needy, and to the others
  SlotQueue overfull, filled;  // whose residents are to become needy, or hopeful
  SlotQueue closable;          // that might be emptied, to save their price
  // Shapes, of members that wait.
  SlotQueue startable;  // that may gain by starting as things are
  SlotQueue wanting;    // that are to look for room that others could make
  // Services.
  SlotQueue stirred;   // whose members' moves may let others start
  SlotQueue suspects;  // that may be in breach of their rules, which only an edit can cause
  double draws = 0;    // how many members are to be shown the vacated machines
  // The terms of the last update. Under easier ones, searches that failed are made again.
  double penalty = 0;
  bool evicted = true;

 private:
  SlotQueue seen_;
};

}  // namespace congtax::cluster
