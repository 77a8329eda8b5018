// The public session of a listed game. Its numbers are the live session's names.
#include "session/listed/session.hpp"

#include "api/translate.hpp"

namespace congtax::v1 {
namespace {

std::vector<Name> numbered(std::size_t count) {
  std::vector<Name> names;
  for (std::size_t i = 0; i < count; ++i) names.push_back(std::to_string(i));
  return names;
}

}  // namespace

struct Session::State {
  State(const congtax::Game& game, const Options& given)
      : kept(game, numbered(game.groups()), numbered(game.resources())),
        options(given),
        agents(game.groups()),
        resources(game.resources()) {}

  Index agent(Id id) const { return kept.roster.agents.find(std::to_string(id)); }
  Index resource(Id id) const { return kept.roster.names.find(std::to_string(id)); }
  Menu actions(const Agent& given) const {
    Menu menu;
    append(given, menu);
    for (Index& r : menu.resources) r = resource(r);
    return menu;
  }

  live::Session kept;
  Options options;
  Id agents;  // that there have been
  std::uint32_t resources;
};

Session::Session(const Game& game, const Options& options, const std::vector<Assignment>& start) {
  check(options);
  const congtax::Game compiled = compile(game);
  state_ = std::make_unique<State>(compiled, options);
  std::vector<Assignment> rows = start;
  std::stable_sort(rows.begin(), rows.end(),
                   [](const Assignment& a, const Assignment& b) { return a.agent < b.agent; });
  Picks picks;
  for (const Assignment& row : rows) {
    picks.groups.push_back(row.agent);
    picks.actions.push_back(row.action);
    picks.amounts.push_back(static_cast<double>(row.count));
    picks.starts.push_back(0);
  }
  from_picks(compiled, picks);  // it refuses what is no allocation
  state_->kept.roster.start_from(picks);
}

Session::Session(Session&&) noexcept = default;
Session& Session::operator=(Session&&) noexcept = default;
Session::~Session() = default;

Session::Id Session::add_agent(const Agent& agent) {
  state_->kept.roster.add_agent(std::to_string(state_->agents), state_->actions(agent),
                                static_cast<double>(agent.count));
  return state_->agents++;
}

void Session::remove_agent(Id agent) { state_->kept.roster.remove_agent(state_->agent(agent)); }

void Session::set_actions(Id agent, const Agent& changed) {
  state_->kept.roster.set_actions(state_->agent(agent), state_->actions(changed),
                                  static_cast<double>(changed.count));
}

void Session::set_count(Id agent, std::int64_t count) {
  state_->kept.roster.set_count(state_->agent(agent), static_cast<double>(count));
}

void Session::pin(Id agent, std::optional<std::uint32_t> action) {
  state_->kept.roster.pin(state_->agent(agent), action);
}

void Session::unpin(Id agent) { state_->kept.roster.unpin(state_->agent(agent)); }

std::uint32_t Session::add_resource(const Cost& cost) {
  if (state_->resources == kNoIndex)
    throw InputError("the session has had 4e9 resources, which is the limit");
  state_->kept.roster.add_resource(std::to_string(state_->resources), compile(cost));
  return state_->resources++;
}

void Session::remove_resource(Id resource) {
  state_->kept.roster.remove_resource(state_->resource(resource));
}

void Session::set_cost(Id resource, const Cost& cost) {
  state_->kept.roster.set_cost(state_->resource(resource), compile(cost));
}

void Session::set_max_load(Id resource, double limit) {
  state_->kept.roster.set_max_load(state_->resource(resource), limit);
}

void Session::cordon(Id resource, bool drain) {
  state_->kept.roster.set_gate(state_->resource(resource), live::gate_of(true, drain));
}

void Session::uncordon(Id resource) {
  state_->kept.roster.set_gate(state_->resource(resource), live::Gate::open);
}

Update<Session::Id> Session::update(const Budget& budget) {
  Update<Id> found = run_update<Id>(state_->kept, state_->options, budget,
                                    [](const Name& name) { return std::stoull(name); });
  state_->kept.roster.acknowledge();
  return found;
}

}  // namespace congtax::v1
