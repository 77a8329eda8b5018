// A listed game that can be changed, with where its agents are.
//
// A change takes time in proportion to the agents and actions that it names or closes. It is
// checked in full before anything is altered, so that a refusal (InputError) leaves the roster as
// it was. Agents that a change displaces stay unplaced until the next update.
#pragma once

#include <array>
#include <optional>

#include "base/sum_tree.hpp"
#include "model/picks.hpp"
#include "session/update.hpp"

namespace congtax::live {

// The allocation that the caller gets, and the optimum that a flow keeps beside it.
enum Side { kActual, kIdeal };

// Whether some action has a size, or else several resources.
enum class Mode { flow, whole, sized };

struct Use {
  Index resource, at;  // the second is its place among the resource's users
  double size;
};

// An action of one group. Its address holds until that group's actions change.
struct Option {
  double fixed;
  std::array<double, 2> amounts{};  // by Side
  double reported = 0;              // how many the caller knows to be on it
  Use* first = nullptr;
  Index width = 0, group = 0;
  Gate gate = Gate::open;  // the strictest of its resources; drained too if forbidden or pinned off

  const Use* begin() const { return first; }
  const Use* end() const { return first + width; }
  // The most members that it may have.
  double room() const {
    return gate == Gate::open ? kInfinity : gate == Gate::cordoned ? reported : 0;
  }
  // How many of those that have left it count against a budget.
  double migrations(double amount) const {
    return width ? std::max(std::min(reported, room()) - amount, 0.0) : 0;
  }
};

struct Group {
  std::vector<Option> options;
  std::vector<Use> uses;
  double count = 0;
  std::array<double, 2> placed{};
  Option* latest = nullptr;  // that the ideal allocation last put a member on
  bool may_wait = false;     // it has an empty action
  Index pin = kNoIndex;
  Index remembered = kNoIndex;  // where its actions start in the arrays of the last solve
};

struct User {
  Option* option;
  Use* use;
};

struct Resource {
  const Curve* curve = nullptr;
  std::array<Wide, 2> loads{};
  double limit = kInfinity;  // the lower of `max_load` and the cost's own
  std::vector<User> users;
  Wide reach = 0;  // the most load that it can get
  std::shared_ptr<const Costs> owner;
  Index position = 0;    // of its cost there
  Index fractional = 0;  // users whose size is not whole
  Gate gate = Gate::open;
  double max_load = kInfinity;
  double shift = 0, solved_load = 0;  // as the last solve left them; a load of −1 calls for a look

  const RealCurve& real() const { return owner->real()[position]; }
  // c(load), where a load that is not whole has come from sizes.
  double total(double load) const {
    return load == std::floor(load) ? curve->total(load) : real().total(load);
  }
};

class Roster {
 public:
  Roster(const Game& game, std::vector<Name> agent_names, std::vector<Name> resource_names);

  // `actions` holds one group, and names resources by their slots.
  void add_agent(Name name, const Menu& actions, double count);
  void remove_agent(Index g);
  // Members stay on an action that has the same resources as before.
  void set_actions(Index g, const Menu& actions, double count);
  void set_count(Index g, double count);
  // Without an action, on the one that all its members are on.
  void pin(Index g, std::optional<Index> action);
  void unpin(Index g) {
    if (groups[g].pin != kNoIndex) set_pin(g, kNoIndex);
  }

  // `cost` holds one cost.
  void add_resource(Name name, std::shared_ptr<const Costs> cost);
  // Drops every action that uses it too.
  void remove_resource(Index r);
  void set_cost(Index r, std::shared_ptr<const Costs> cost);
  void set_max_load(Index r, double limit);
  void set_gate(Index r, Gate gate);

  // Puts the agents where the caller says they are. Positions are those of a new roster.
  void start_from(const Picks& picks);
  // The moves that are due, and the caller's word that it has them.
  Moves moves() const;
  void acknowledge();

  void shift(Side side, Option& option, double amount);
  // Takes members off actions that have no room for them, and drops those beyond the count.
  void enforce(Index g);
  // With false, those that were running and have since been sent to wait become unplaced.
  void allow_evictions(bool allowed);
  // How many more of a group may wait.
  double room_to_wait(Index g) const;
  // Recounts everything, in a build with assertions.
  void check();

  Mode mode() const { return sized_ ? Mode::sized : wide_ ? Mode::whole : Mode::flow; }
  double limit(Index r) const {
    return sized_ ? resources[r].limit : std::floor(resources[r].limit);
  }
  double load(Side side, Index r) const {
    const double sum = resources[r].loads[side].value();
    return !sized_ ? sum : sum < kLeastSize / 2 ? 0 : snapped(sum);
  }
  double excess(Index r, double load) const {
    return sized_ ? overload(load, limit(r)) : std::max(load - limit(r), 0.0);
  }
  Wide cost(Side side);
  double excess(Side side);
  const SlotQueue& overloaded(Side side);
  double migrations() const;
  bool has_rewards() const { return rewards_ > 0; }
  double entries() const { return static_cast<double>(uses_); }
  double agents_in_all() const { return members_; }
  // All the costs in order, made again only after they have changed.
  std::shared_ptr<const Costs> all_costs(const std::vector<Index>& order);

  Directory agents{"agent"}, names{"resource"};
  std::vector<Group> groups;
  std::vector<Resource> resources;
  std::vector<double> prices;  // of each resource; any give a true bound
  std::vector<Displaced> displaced;

  // For those who keep the allocation and the bound up to date. Each clears what it has seen to.
  SlotQueue changed_groups, changed_resources, reopened;
  SlotQueue unplaced;   // groups that may have members to place
  SlotQueue touched;    // resources whose actual load, cost or limit has changed
  SlotQueue moved;      // groups that may differ from what was reported
  SlotQueue apart;      // groups whose two allocations may differ
  SlotQueue opened;     // resources that may have gained room since those who wait last looked
  SlotQueue startable;  // groups that may gain by starting a member who waits
  SlotQueue scratch;    // groups, for whoever needs a queue for a moment
  double pending = 0;   // members that have come, gone or been displaced since the last update
  double affected = 0;  // groups that can use the resources which have changed since then
  double unsolved = kInfinity;  // groups touched since the last solve
  std::uint64_t version = 0;    // goes up with every change

 private:
  struct Books {
    SumTree fixed, totals, excess;
    SlotQueue groups, resources, overloaded;  // the first two are those whose terms are stale
  };

  Group make_group(const Menu& actions, Index first, Index last, double count,
                   Index pin = kNoIndex) const;
  Gate gate_of(const Group& group, const Option& option) const;
  void require_place(const Group& group, const std::string& who) const;
  void require_fit(Index r, const Resource& resource, bool sized) const;
  void require_fit(const Group& before, const Group& after);
  void tally(const Group& group, double sign);
  void attach(Index g, Group group);
  void detach(Index g);
  void replace(Index g, Group group);
  void displace(Index g, Option& option, double count);
  void shrink(Index g, Side side);
  void set_pin(Index g, Index action);
  void note_group(Index g);
  void note_resource(Index r);
  void refresh(Side side);

  std::array<Books, 2> books_;
  std::shared_ptr<const Costs> costs_;  // null when a resource has changed
  std::vector<double> largest_;         // scratch for each resource; all 0 between calls
  double members_ = 0;
  bool evicts_ = true;
  std::unordered_map<Index, double> displaced_running_;  // by group, while that is false
  std::size_t wide_ = 0, sized_ = 0;  // actions with several resources, and uses with a size
  std::size_t empty_ = 0;             // actions with no resource
  std::size_t options_ = 0, uses_ = 0, rewards_ = 0;  // the last counts negative fixed costs
  Mode booked_ = Mode::flow;  // the mode in which the books were last made up
};

// The costs of these resources, in this order.
std::shared_ptr<const Costs> gather_costs(const Roster& roster, const std::vector<Index>& slots);

}  // namespace congtax::live
