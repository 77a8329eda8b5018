// The moves of whole machines that keep every other member where it is: emptying one, and opening
// one for members that wait. Each is made whole or not at all, and its steps can be made one by
// one.
#pragma once

#include "cluster/search/scan.hpp"

namespace congtax::cluster {

class Consolidator {
 public:
  // `penalty` is for each migration.
  Consolidator(Placement& placement, Scan& scan, double penalty)
      : placement_(placement), scan_(scan), penalty_(penalty) {}

  // Empties machines of the queue, those first that save most for each migration, and drops those
  // that cannot gain. Returns the migrations made. `looks` more machines are tried beside them.
  double empty_machines(SlotQueue& queue, double looks, double migrations, Control& control);
  // Whether so many migrations could empty one of them at a gain. It moves nobody.
  bool could_empty(SlotQueue& queue, double migrations, Control& control);
  // Opens machines whose price no waiting member would pay alone, but several together.
  void open_machines(Control& control);

 private:
  double migrations_off(Index m) const;
  Change step(Index member, Index to);
  Change empty(Index m);
  Index cheapest_host(const std::vector<Index>& members, double below) const;
  Change fill(Index m, const std::vector<Index>& shapes);

  Placement& placement_;
  Scan& scan_;
  const double penalty_;
  SlotQueue emptied_;          // machines, which are not opened again
  double cheapest_empty_ = 0;  // no price of a machine that could be opened is lower
};

}  // namespace congtax::cluster
