// Equal devices share a dimension of a machine. A demand of up to one device goes on one of them,
// and a larger one takes whole devices. Like a machine, a device may be overfull, which is excess.
#pragma once

#include "cluster/rules/rule.hpp"

namespace congtax::cluster {

// The devices of one machine, with their loads.
class Rack {
 public:
  Rack(const Cluster& cluster, Index m, const std::vector<double>& loads);

  static bool is_whole(const Bank& bank, double demand);
  // Whether they are as many in each bank as the shape takes.
  bool suit(const Shape& shape, Cards cards) const;
  // The fullest with room, or else the emptiest.
  Cards choose(const Shape& shape) const;
  // Every choice that leaves other loads than the rest do.
  std::vector<Cards> choices(const Shape& shape) const;

  void add(const Shape& shape, Cards cards, double sign);
  Span<double> loads() const { return {loads_, loads_ + size_}; }
  // In the units of the bank's dimension; and over all banks, in shares of their capacity.
  double overload(const Bank& bank) const;
  double excess() const;

  // Calls `visit(load, size)` for all, in the order of their bits.
  template <class Visit>
  void for_each_device(Visit visit) const {
    for (const Bank& bank : banks_) {
      for (Index i = bank.first; i < bank.first + bank.count; ++i) visit(loads_[i], bank.size);
    }
  }
  // Calls `visit(bank, bit, amount)` for each device that a member of the shape has.
  template <class Visit>
  void for_each(const Shape& shape, Cards cards, Visit visit) const {
    for (const Bank& bank : banks_) {
      const double demand = shape.demand[bank.dimension];
      for (Cards left = demand > 0 ? cards & all_of(bank) : 0; left != 0; left &= left - 1)
        visit(bank, static_cast<Index>(__builtin_ctzll(left)), demand / taken(bank, demand));
    }
  }

 private:
  static Cards all_of(const Bank& bank) {
    return ~Cards{0} >> (kMaxDevices - bank.count) << bank.first;
  }
  static Index taken(const Bank& bank, double demand);
  Cards emptiest(const Bank& bank, Index count) const;

  Span<Bank> banks_;
  Index size_;
  double loads_[kMaxDevices];
};

using live::DeviceLists;
// Nothing for no machine, and for one without devices.
std::optional<DeviceLists> list_devices(const Cluster& cluster, Index m, Cards cards);
// Throws InputError unless the machine has them, and they are as many as the job takes.
Cards find_devices(const Cluster& cluster, Index job, Index m, const DeviceLists& lists);

// Throws InputError if the demand is no whole number of devices, on every machine that offers it.
void require_whole_devices(const Cluster& cluster, const Name& job, const Shape& shape);

struct DeviceRule : Rule {
  static bool admits(const Cluster& cluster, const Shape& shape, Index m) {
    for (const Bank& bank : cluster.machines()[m].banks) {
      if (!Rack::is_whole(bank, shape.demand[bank.dimension])) return false;
    }
    return true;
  }
  template <class State>
  static Objection objection(const State& state, Index member, Index m) {
    const Shape& shape = state.shape(member);
    const Rack before = state.rack(m);
    Rack after = before;
    after.add(shape, before.choose(shape), 1);
    for (const Bank& bank : state.cluster().machines()[m].banks) {
      const Name* dimension = &state.cluster().dimensions[bank.dimension];
      if (!Rack::is_whole(bank, shape.demand[bank.dimension])) return {"whole_devices", dimension};
      if (after.overload(bank) > before.overload(bank)) return {"devices", dimension};
    }
    return {};
  }
  // A larger demand may be whole where a smaller one is not, and a home has its own devices.
  static bool no_freer(const Cluster& cluster, const Shape& one, const Shape& other) {
    return !cluster.has_devices() || one.demand == other.demand;
  }
  static void describe(const Cluster& cluster, Index m, std::vector<double>& key, Index) {
    key.push_back(-4);
    for (const Bank& bank : cluster.machines()[m].banks)
      key.insert(key.end(), {1.0 * bank.dimension, 1.0 * bank.count});
  }
};

}  // namespace congtax::cluster
