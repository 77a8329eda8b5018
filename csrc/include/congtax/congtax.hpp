// congtax from C++: describe a congestion game or a cluster in plain structs, and solve it once or
// keep it in a session.
//
// This is the only public header. Later releases may add functions, and fields with defaults at
// the end of a struct; what compiles against it today keeps compiling. Resources, agents and
// actions are known by their positions, and a cluster's parts by name. Only a session holds state,
// so any threads may make other calls at once.
#pragma once

#include <cstdint>
#include <functional>
#include <limits>
#include <map>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

namespace congtax::v1 {

// l(x), what a resource costs each of its x users. It must be non-negative and non-decreasing,
// and x * l(x) convex.
struct Cost {
  enum class Type { polynomial, power, bpr, table };
  Type type = Type::polynomial;
  std::vector<double> parameters{};
  bool is_default = false;  // it is the one that a `Cluster` starts with
};

// The sum of coefficients[j] * x^j.
inline Cost polynomial(std::vector<double> coefficients) {
  return {Cost::Type::polynomial, std::move(coefficients)};
}
// offset + scale * x^exponent.
inline Cost power(double scale, double exponent, double offset = 0) {
  return {Cost::Type::power, {scale, exponent, offset}};
}
// free_flow_time * (1 + b * (x / capacity)^exponent).
inline Cost bpr(double free_flow_time, double capacity, double b = 0.15, double exponent = 4) {
  return {Cost::Type::bpr, {free_flow_time, capacity, b, exponent}};
}
// l(1), l(2), ... Past the last value, x * l(x) goes on along its last slope. Values of
// infinity at the end are a limit on the load.
inline Cost table(std::vector<double> values) { return {Cost::Type::table, std::move(values)}; }

struct Action {
  std::vector<std::uint32_t> resources{};  // may be empty
  double fixed_cost = 0;                   // may be negative; infinity forbids the action
  std::vector<double> sizes{};  // the load that it puts on each resource; none for 1 on each
};

// `count` identical agents, each of which takes one of `actions`.
struct Agent {
  std::vector<Action> actions{};
  std::int64_t count = 1;
  double size = 1;  // multiplies the sizes of its actions
};

struct Game {
  std::vector<Cost> resources{};
  std::vector<Agent> agents{};
  // Hard limits: none, or one for each resource, which may be infinity. A game in which one can
  // bind has no taxes.
  std::vector<double> max_loads{};
};

struct Options {
  double tol = 1e-6;  // the duality gap to which the taxes are designed
  double effort = 1;  // scales the work of the polish; 0 skips it
  double time_limit = std::numeric_limits<double>::infinity();  // seconds
  std::uint64_t seed = 0;
  int threads = 1;  // the answer does not depend on it
  // Asked on the calling thread after every pass; true ends the run. What it throws comes out of
  // `solve`.
  std::function<bool()> stop{};
  bool taxes = true;  // false gives the planner's answer alone
};

// The last two come with overloads, or with jobs that must run and wait: nothing fits, provably, or
// nothing that fits was found.
enum class Status { optimal, converged, time_limit, stopped, stalled, infeasible, overloaded };

// `count` of an agent's members take its action number `action`.
struct Assignment {
  std::uint32_t agent = 0, action = 0;
  std::int64_t count = 0;
};

struct Allocation {
  double cost = 0;                        // without taxes
  std::vector<Assignment> assignments{};  // in the order of the agents
  std::vector<std::int64_t> loads{};      // per resource: the agents on it
  std::vector<double> real_loads{};       // per resource: the sum of their sizes
};

struct Overload {
  std::uint32_t resource = 0;
  std::int64_t excess = 0;  // how far the load is past the limit, rounded up
  double real_excess = 0;   // and as it is
};

// Under every status, lower_bound <= optimum <= best.cost <= equilibrium->cost <= ceiling. With
// overloads, everyone is still placed, and the bound is about allocations that fit. Without taxes,
// `tax_parameters` is empty and the ceiling is infinite.
struct Solution {
  Status status = Status::converged;
  Allocation best{};
  double lower_bound = 0;
  double ceiling = 0;                       // no equilibrium under the taxes costs more
  std::vector<double> tax_parameters{};     // per resource, for `tax`
  double tax_gap = 0;                       // the duality gap that the taxes reached
  std::optional<Allocation> equilibrium{};  // under the taxes; empty if none was reached
  double revenue = 0;                       // the taxes paid in that equilibrium
  std::vector<double> prices{};             // per resource: the shadow prices of the bound
  std::vector<Overload> overloads{};        // empty when all fit
  // With sizes, per resource: the tax for each unit of size at a load x is the sum of [j] * x^j.
  std::vector<std::vector<double>> tax_coefficients{};
};

// Designs taxes, finds the taxed equilibrium and a near-optimal allocation, and bounds both.
// Bad input throws std::invalid_argument, here and in `tax`. Reaching a limit is no error.
Solution solve(const Game& game, const Options& options = {});

// What each of a resource's `load` users pays in tax, given its entry in `tax_parameters`. For
// a game with sizes, use `tax_coefficients` instead.
double tax(const Cost& cost, std::int64_t load, double parameter);

struct Machine {
  std::string name{};
  std::map<std::string, double> capacity{};  // by dimension; one that is left out is 0
  std::vector<std::string> labels{};
  double price = 0;  // paid if it holds any job
  std::vector<std::string> taints{};
  std::map<std::string, std::int64_t> devices{};  // how many equal ones share each dimension
};

// `count` identical jobs, each of which takes one machine or waits.
struct Job {
  std::string name{};
  std::map<std::string, double> demand{};
  std::int64_t count = 1;
  std::vector<std::string>
      on{};  // labels and names of machines, any of which will do; none for all
  std::optional<std::int64_t> per_machine{};
  std::optional<double> wait_cost{};  // without it, the job must be placed
  // Kubernetes label selectors, of which one must hold. An empty list matches nothing.
  std::optional<std::vector<std::string>> where{};
  std::vector<std::string> tolerates{}, services{};
};

// Rules for the members of all jobs that name the service. A key is that of a label, as "zone" is
// of "zone=a", or "machine".
struct Service {
  std::map<std::string, std::int64_t> at_most{};   // by key: in each domain
  std::map<std::string, std::int64_t> max_skew{};  // by key: between the fullest and the emptiest
  std::map<std::string, std::string>
      apart{};  // by other service: a key whose domains they do not share
  bool all_or_none = false;
  std::optional<std::int64_t> max_moves{};  // that leave their machines in one update
};

// By dimension, the devices that each of some members has, counted from 0.
using Devices = std::map<std::string, std::vector<std::uint32_t>>;

struct Cluster {
  std::vector<Machine> machines{};
  std::vector<Job> jobs{};
  // Of each utilisation. If it is left as it is and any machine has a price, load costs nothing.
  Cost cost{Cost::Type::polynomial, {0, 1}, true};
  std::map<std::string, Service> services{};
};

// `count` of a job are on a machine, or wait if it has none.
struct JobsOn {
  std::string job{};
  std::optional<std::string> machine{};
  std::int64_t count = 1;
  Devices devices{};  // a start may leave them out
};

struct Placement {
  Status status = Status::converged;
  double cost = 0, lower_bound = 0;
  std::vector<JobsOn> assignments{};
  std::map<std::string, double> overloads{};  // by "machine/dimension"
};

// Not an overload of `solve`, which would make `solve({})` ambiguous.
Placement place(const Cluster& cluster, const Options& options = {});

// A migration is an agent that leaves a non-empty action which it could have kept.
struct Budget {
  std::optional<std::int64_t>
      max_moves{};  // above 0, it also looks for that many good ones anywhere
  double move_penalty = 0;
  std::optional<double> time_limit{};  // by default, that of the session's options
  bool evict = true;                   // with false, no agent that runs is sent to wait
};

// `count` members of an agent leave some resources for others. An arrival has no `from`, and a
// departure no `to`. On a cluster each holds one machine, or none for waiting.
template <class Id>
struct Move {
  Id agent{};
  std::int64_t count = 0;
  std::optional<std::vector<Id>> from{}, to{};
  std::optional<std::uint32_t> action{};  // that of `to`, in a listed game; 0 if it is pinned
  Devices devices{};                      // on the machine `to`
};

template <class Id>
struct Update {
  Status status = Status::converged;
  double cost = 0, lower_bound = 0;
  std::vector<Move<Id>> moves{};
  std::map<Id, double> overloads{};
  bool in_order =
      true;  // on a cluster: made one by one, the moves overfill no machine and break no rule
  bool finished = true;  // false if a budget or a time limit left work for the next call
};

// A game that changes, and answers each change with work in proportion to it. A refused change
// throws std::invalid_argument and alters nothing. If `update` throws, the next reports its moves.
// One thread may use a session at a time.
class Session {
 public:
  // Agents and resources are numbered from 0 as they come, and no number is used twice.
  using Id = std::uint64_t;

  // `start` says where agents are now.
  explicit Session(const Game& game, const Options& options = {},
                   const std::vector<Assignment>& start = {});
  Session(Session&&) noexcept;
  Session& operator=(Session&&) noexcept;
  ~Session();

  Id add_agent(const Agent& agent);
  void remove_agent(Id agent);
  void set_actions(Id agent, const Agent& changed);  // it keeps its place if it still can
  void set_count(Id agent, std::int64_t count);
  void pin(Id agent, std::optional<std::uint32_t> action = {});  // by default, where it is
  void unpin(Id agent);

  std::uint32_t add_resource(const Cost& cost);
  void remove_resource(Id resource);  // with every action that uses it
  void set_cost(Id resource, const Cost& cost);
  void set_max_load(Id resource, double limit);  // infinity lifts it
  void cordon(Id resource, bool drain = false);
  void uncordon(Id resource);

  Update<Id> update(const Budget& budget = {});

 private:
  struct State;
  std::unique_ptr<State> state_;
};

// The same for a cluster.
class ClusterSession {
 public:
  explicit ClusterSession(const Cluster& cluster, const Options& options = {},
                          const std::vector<JobsOn>& start = {});
  ClusterSession(ClusterSession&&) noexcept;
  ClusterSession& operator=(ClusterSession&&) noexcept;
  ~ClusterSession();

  // These three return false if the job names a label or a key that no machine has, or some of it
  // fits no machine and will wait.
  bool add_job(const Job& job);
  bool add_job(const Job& job, const std::string& at);  // it runs there, whether it fits or not
  bool set_job(const Job& changed);
  void remove_job(const std::string& job);
  void set_count(const std::string& job, std::int64_t count);
  void pin(const std::string& job, const std::optional<std::string>& machine = {});
  void unpin(const std::string& job);

  void add_machine(const Machine& machine);
  void set_machine(const Machine& changed);
  void remove_machine(const std::string& machine);
  // A `lost` machine is gone already, so this is never refused, and its jobs become newcomers.
  void remove_machine(const std::string& machine, bool lost);
  void set_capacity(const std::string& machine, const std::string& dimension, double capacity);
  void cordon(const std::string& machine, bool drain = false);
  void uncordon(const std::string& machine);

  void set_service(const std::string& name, const Service& service);  // it adds or replaces one

  Update<std::string> update(const Budget& budget = {});

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace congtax::v1
