// A cluster that can be edited, and answers each edit with a few passes over its machines.
//
// An edit is checked in full, so that a refusal (InputError) leaves the session as it was. It adds
// to a backlog, which the next updates work through. The edits are in edits.cpp, and what the
// caller is told in report.cpp.
#pragma once

#include "cluster/search/ordering.hpp"
#include "cluster/search/rebalance.hpp"
#include "cluster/solve.hpp"
#include "session/policy.hpp"

namespace congtax::cluster {

using live::Budget;

class Session {
 public:
  explicit Session(Cluster cluster);
  Session(const Session&) = delete;

  const Cluster& cluster() const { return cluster_; }

  // Those in service, and drained ones that a service has not yet left.
  std::vector<Index> listed_machines() const;

  // Both return whether the job names a label or a key that nobody has, or some of it fits nowhere.
  // `at` is the machine on which it runs already.
  bool add_job(const Name& name, const JobSpec& spec, std::optional<Index> at = {});
  // Members stay on the machines that still admit them, and a pin holds.
  bool set_job(Index j, JobSpec spec);
  void set_count(Index j, double count);
  void remove_job(Index j);
  // Without a machine, on the one that all its members are on.
  void pin(Index j, std::optional<Index> machine);
  void unpin(Index j);

  void add_machine(const Name& name, const MachineSpec& spec);
  void set_machine(Index m, const MachineSpec& spec);
  void set_capacity(Index m, const Name& dimension, double capacity);
  void set_gate(Index m, Gate gate);
  // A `lost` machine is gone already. Returns the jobs that must run and now have too few machines.
  // Any other stays, drained, until the services that ration their moves have left it.
  std::vector<Index> remove_machine(Index m, bool lost);
  void set_service(const Name& name, const ServiceSpec& spec);

  live::Update update(Budget budget, const SolveOptions& options, Context context);
  Answer solve(Budget budget, const SolveOptions& options, Context context);
  // The moves that are due, and the caller's word that it has them.
  Moves moves();
  void acknowledge();

  // So many of a job were reported at a place, and so many are there now.
  struct Stay {
    Index job, place;
    double reported, amount;
    Cards cards = 0;  // or 0 to have them chosen
  };
  // What a session knows beyond its jobs and machines. For a start, the stays are enough.
  struct Saved {
    std::vector<Stay> stays;
    std::vector<std::pair<Index, Index>> pins, oversize;  // jobs, with their machines
    std::vector<std::pair<Index, Gate>> gates;
    std::vector<Index> retiring;
    std::vector<live::Displaced> displaced;
    FormerDemands former_demands;
    // The backlog, by job and by machine. Without it, everything is to be looked at.
    std::optional<std::pair<std::vector<Index>, std::vector<Index>>> backlog;
    live::SolvePolicy::Record policy;
    double changes = 0;
  };
  Saved save();
  // Into a session that has just been made. Those who may not be where they are will be moved.
  void restore(Saved saved);
  // Recounts everything, in a build with assertions.
  void check();

 private:
  struct Proof {
    std::uint64_t version;
    double bound;
  };

  // edits.cpp
  bool may_stay(Index j, const Shape& shape, Index m) const;
  double slots_for(Index j, const Shape& shape, double count);
  bool check_job(const Name& name, const JobSpec& spec, Index j, bool runs);
  void change_job(Index j, const JobSpec& spec);
  void shrink(Index j, double count);
  void displace(std::vector<Index> members);
  void forget_departures(const Name* job, Index m, double count);
  void reseat(const std::vector<Index>& members, const std::function<void()>& edit = {});
  std::vector<Index> members_tied_to(Index m) const;
  std::vector<Index> jobs_relying_on(Index m) const;
  void require_slots(Index m, const std::vector<Index>& jobs);
  void place_elsewhere(Index m);
  void follow_machine(Index m);
  void put_back(Index member, const Member& was, Cards cards);
  void invent_layouts(const std::vector<Index>& members);
  void note_change(double weight);

  // session.cpp
  bool is_tiny() const;
  bool has_homes() const;
  live::Standing standing();
  void recall_waiting();
  bool overstays(Index member) const;
  void hold_lingerers();
  void release_overstayers();
  bool is_in_breach();
  void make_devices_fit();
  void take_bound(Bound bound);
  void renew_prices(Context context);
  bool adopt(Places places, Budget budget, double least_gain);
  Fresh solve_whole(Budget budget, SolveOptions options, Context context, double least_gain = 0);
  double begin(Budget budget);

  Cluster cluster_;
  Placement placement_{cluster_};
  Backlog backlog_;
  Rebalancer rebalancer_{placement_, backlog_};
  std::optional<Bound> bound_;
  live::SolvePolicy policy_;
  std::vector<live::Displaced> displaced_;
  FormerDemands former_demands_;
  // By job, the machine on which it was said to run although it does not fit there alone.
  std::unordered_map<Index, Index> oversize_;
  // Members that may be on a home which does not admit them. Some may stay there, and the others
  // overstay: they are to leave as soon as their services let them.
  SlotQueue misplaced_;
  SlotQueue retiring_;  // machines that are to be removed once those have left
  double changes_ = 0;  // since the last update, each weighed by the members that it affects
  double unpriced_ = kInfinity;    // likewise, since the prices were last solved for
  double too_short_to_price_ = 0;  // a time limit that cut that short
  std::uint64_t version_ = 0;      // goes up with every edit
  std::optional<Proof> proof_;
  Index cursor_ = 0;  // the machine on which a job last found a slot
};

}  // namespace congtax::cluster
