// Where each member of each job is, where it was last reported to be, and the loads that follow.
//
// Waiting is a place. A machine or a device may be overfull, which counts as excess. A move that is
// allowed keeps the other rules. Each move is journaled, so that several can be tried as a whole
// and undone; those that lift members off their places first are checked as a whole, with
// `is_legal_since`.
#pragma once

#include "base/sum_tree.hpp"
#include "cluster/rules/rules.hpp"

namespace congtax::cluster {

using live::Change;

// Places that are no machine. The last is only ever reported: a machine that has been removed.
inline constexpr Index kWaiting = kNoIndex, kUnplaced = kNoIndex - 1, kGone = kNoIndex - 2;
inline bool is_machine(Index place) { return place < kGone; }

// Placements rank by their excess, in shares of capacity, and then by their cost. A member that
// must run and has no machine left is an excess of 1.
struct Score {
  double excess, cost;
  bool operator<(const Score& other) const {
    const bool tie = std::abs(excess - other.excess) <= 1e-9 * std::min(excess, other.excess);
    return tie ? cost < other.cost : excess < other.excess;
  }
};

struct Member {
  Index job = kNoIndex, shape = kNoIndex;  // kNoIndex in a free slot
  Index at = kUnplaced, position = 0;      // the second is among those who are there
  Index reported = kUnplaced;
  bool may_stay = false;  // on the machine where it was reported, so that leaving is a migration

  bool was_running() const { return reported <= kGone; }
};

struct Resident {
  Index member, shape;
};

inline Span<Resident> only(const Resident& who) { return {&who, &who + 1}; }

struct Step {
  Index member, from, to;
  Cards cards = 0;  // that it had
};

// For each of a placement's slots.
struct Places {
  std::vector<Index> at;
  std::vector<Cards> cards;  // empty if no machine has devices, or they are to be chosen
};

class Placement {
 public:
  // Everyone starts out unplaced.
  explicit Placement(const Cluster& cluster);

  const Cluster& cluster() const { return *cluster_; }
  Index slots() const { return count_of(members_); }
  bool holds(Index member) const { return members_[member].job != kNoIndex; }
  const Member& operator[](Index member) const { return members_[member]; }
  const Shape& shape(Index member) const { return cluster_->shapes()[members_[member].shape]; }
  // The machine that it could keep without a migration, or kNoIndex.
  Index home(Index member) const {
    return members_[member].may_stay ? members_[member].reported : kNoIndex;
  }
  // How many of these members have left it.
  template <class Members>
  double migrations(const Members& some) const {
    double count = 0;
    for (const Index i : some)
      count += members_[i].may_stay && members_[i].at != members_[i].reported;
    return count;
  }
  std::vector<Index> members() const;
  Places places() const;
  std::vector<Index> members_of_service(Index service) const;
  Cards cards(Index member) const { return cards_[member].now; }
  Cards reported_cards(Index member) const { return cards_[member].reported; }
  const Census& census() const { return census_; }
  Rack rack(Index m) const { return {*cluster_, m, device_loads_[m]}; }
  const std::vector<Index>& members_of(Index job) const { return of_job_[job]; }
  const std::vector<Resident>& residents(Index m) const { return residents_[m]; }
  const std::vector<Resident>& waiting(Index shape) const { return waiting_[shape]; }
  SlotQueue& waiting_shapes();
  double load(Index m, Index d) const { return cells_[std::size_t{m} * width_ + d].load; }

  // While machines are chosen, members go to no other, and moves count every price as paid. The
  // score is the true one all the same. Every machine that holds a member must be among them.
  void choose(const std::vector<Index>& machines);
  void lift_choice();
  bool is_usable(Index m) const { return chosen_.empty() || chosen_[m]; }
  std::vector<Index> usable_machines() const;  // that are in service
  std::vector<Index> machines_in_use() const;
  // What a move pays for being the first onto the machine, and saves by being the last to leave.
  double opening_cost(Index m) const {
    return chosen_.empty() ? Rules::opening_cost(*cluster_, m) : 0;
  }

  bool may_wait(Index member) const {
    return shape(member).wait_cost < kInfinity && (evicts || !members_[member].was_running());
  }
  // Whether the member may go there, room and the rules of services apart.
  bool admits(Resident who, Index place) const {
    if (place == kWaiting) return may_wait(who.member);
    return is_usable(place) &&
           (Rules::admits(*cluster_, cluster_->shapes()[who.shape], place) ||
            home(who.member) == place) &&
           Rules::allows(*this, who.member, who.shape, place);
  }
  Transit transit(Index member, Index place) const {
    const Index at = members_[member].at;
    return {shape(member), is_machine(at) ? at : kNoIndex, is_machine(place) ? place : kNoIndex,
            home(member), at == kUnplaced};
  }
  // Whether it may go there, room apart.
  bool allows(Resident who, Index place) const {
    return admits(who, place) &&
           !(is_stateful_ && ServiceRules::objection(census_, transit(who.member, place)));
  }
  bool allows(Index member, Index place) const {
    return allows({member, members_[member].shape}, place);
  }
  // Whether it may not be evicted, and stays on its drained machine for as long as it has no place.
  // Meanwhile it counts as waiting, and that is not reported.
  bool lingers(Index member) const;

  // A machine's score, without its price, if `added(d)` more were on it.
  template <class Added>
  Score weigh(Index m, Added added) const {
    const Cell* cells = cells_.data() + std::size_t{m} * width_;
    Score found{0, 0};
    for (Index d = 0; d < width_; ++d) {
      const double share = (cells[d].load + added(d)) * cells[d].inverse;
      found.cost += curve_.total(share);
      found.excess += if_positive(share - (1 + kLoadTolerance), share - 1);
    }
    return found;
  }
  // As it is. This counts the excess on its devices too.
  Score weigh(Index m) const {
    Score found = weigh(m, [](Index) { return 0.0; });
    found.excess += device_excess(m);
    return found;
  }
  // The excess on its devices: as it is, and once some have left it and then others have joined.
  double device_excess(Index m) const { return is_stateful_ ? device_excesses_[m] : 0; }
  double device_excess(Index m, Span<Resident> leaving, Span<Resident> joining) const;
  // In the units of the input, with that on devices.
  double overload(Index m, Index d) const;
  // The two halves of a move to another place. The cost has no penalty.
  Change leaving(Index member) const { return weigh(member, members_[member].at, -1); }
  Change joining(Index member, Index place) const { return weigh(member, place, 1); }
  double room(Index m, Index d) const {
    return cluster_->capacity(m)[d] * (1 + kLoadTolerance / 2) - load(m, d);
  }
  bool has_room(Index m, const std::vector<double>& demand) const;
  bool has_devices_for(Index m, Index member) const {
    return !is_stateful_ || device_loads_[m].empty() || finds_devices(m, member);
  }
  bool has_room(Index m, Index member) const {
    return has_room(m, shape(member).demand) && has_devices_for(m, member);
  }
  // How much of the room that a newcomer lacks there a resident's leaving would make: up to 1 for
  // each dimension.
  double relief(Index m, Index newcomer, Resident who) const;

  // On its home a member has the devices that it was reported on, and elsewhere those that fit
  // best.
  void move(Index member, Index to) { move(member, to, cards_for(member, to)); }
  void move(Index member, Index to, Cards cards);
  // Whether the steps from there on have made no breach of a service's rules worse.
  bool is_legal_since(std::size_t steps) const;
  const std::vector<Step>& journal() const { return journal_; }
  void undo_to(std::size_t steps);
  void clear_journal() { journal_.clear(); }
  // Keeps only the machines' residents and loads, so threads may move members between machines of
  // their own unless there are services. Nothing but `allows` and `weigh` may be asked until
  // `recount`.
  void move_unbooked(Index member, Index to) { relocate(member, to, cards_for(member, to), false); }
  void move_unbooked(Index member, Index to, Cards cards) { relocate(member, to, cards, false); }
  void recount();
  // Puts each member at the place in its slot, with no journal.
  void assign(const Places& places);

  Score score();
  double stranded();            // members that must run and have no machine
  bool is_stranded_for_good();  // one of them has none whatever the others do
  double wrongly_evicted();  // members that wait only for lack of one, as they may not be evicted
  const SlotQueue& overfull();
  // Recounts everything, and throws std::logic_error if a record or a rule does not hold.
  void check();

  // To follow the cluster's edits. Members are unplaced while they come, go or change shape.
  void follow_machine(Index m);
  void follow_job(Index j);
  void remove_members(Index j, const std::vector<Index>& leaving);
  void set_reported(Index member, Index place, bool may_stay);
  void set_reported_cards(Index member, Cards cards) { cards_[member].reported = cards; }
  // `edit` changes the cluster's services; these are all that it gives new rules.
  void follow_services(const std::vector<Index>& services, const std::function<void()>& edit);
  Census& census() { return census_; }

  bool evicts = true;  // whether a member that was running may be sent to wait
  SlotQueue changed;   // machines, for the scan, which clears it

 private:
  struct Cell {
    double load, inverse;  // the second is 1 / capacity, or 0 for none
  };

  struct Held {
    Cards now = 0, reported = 0;
  };

  Change weigh(Index member, Index place, double sign) const;
  Cards cards_for(Index member, Index place) const {
    return is_stateful_ && is_machine(place) && !device_loads_[place].empty()
               ? cards_for(member, place, rack(place))
               : 0;
  }
  Cards cards_for(Index member, Index m, const Rack& rack) const;
  bool finds_devices(Index m, Index member) const;
  bool has_departed(Index member) const;
  void sum_devices(Index m);
  void relocate(Index member, Index to, Cards cards, bool booked);
  void book(Index member, double sign, bool booked);
  void sum_loads(Index m);
  Score score_of_machine(Index m) const;
  void fit_to_cluster();

  const Cluster* cluster_;
  RealCurve curve_;
  Index width_ = 0;
  std::vector<Member> members_;
  std::vector<Index> free_;  // slots
  std::vector<std::vector<Index>> of_job_;
  std::vector<std::vector<Resident>> residents_, waiting_;  // of each machine, and of each shape
  std::vector<Cell> cells_;                                 // a row for each machine
  std::vector<Wide> exact_loads_;                           // so that rounding cannot build up
  bool is_stateful_ = false;  // there are devices or services, for which the next four are kept
  Census census_;
  std::vector<Held> cards_;                        // for each member
  std::vector<std::vector<double>> device_loads_;  // for each machine, like the next
  std::vector<double> device_excesses_;
  std::vector<Step> journal_;
  std::vector<char> chosen_;  // for each machine, or empty
  SumTree load_costs_, wait_costs_, excesses_, stranded_;
  SlotQueue stale_machines_, stale_shapes_;  // whose terms in those sums are out of date
  SlotQueue overfull_, waiting_shapes_;      // may hold some that no longer are
};

}  // namespace congtax::cluster
