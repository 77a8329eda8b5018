// What the public header promises beyond the example: known answers, limits and refusals.
#include <cmath>
#include <congtax/congtax.hpp>
#include <iostream>
#include <string>

#if __has_include("solver/solve.hpp")
#error "the target exposes its private headers"
#endif

namespace ct = congtax::v1;

namespace {

int failures = 0;

void expect(bool holds, const std::string& what) {
  if (holds) return;
  std::cerr << "failed: " << what << '\n';
  ++failures;
}

ct::Game two_roads() {
  return {{ct::polynomial({0, 1}), ct::polynomial({4.5})}, {{{{{0}}, {{1}}}, 4}}};
}

ct::Game ring() {
  ct::Game game;
  for (std::uint32_t r = 0; r < 101; ++r) {
    game.resources.push_back(ct::polynomial({0.1 * (r % 7), 1, 0.2 * (r % 3)}));
    game.agents.push_back({{{{r, (r + 1) % 101}}, {{r * r % 50, 50 + r % 9}}}, 1 + r % 2});
  }
  return game;
}

void check_answers() {
  const ct::Solution roads = ct::solve(two_roads());
  expect(roads.status == ct::Status::optimal && roads.best.cost == 13, "2·2 + 2·4.5 is optimal");
  expect(roads.best.loads == std::vector<std::int64_t>{2, 2}, "two on each road");
  expect(std::abs(roads.revenue - 3.5) < 1e-5, "two users pay 1.75 each");
  expect(ct::tax(ct::polynomial({0, 1}), 3, 0.5) == 0.5, "the tax on l(x) = x is its parameter");
  expect(ct::tax(ct::polynomial({2, 1}), 0, 0.5) == 0, "no users, no tax");
  expect(ct::solve({}).best.cost == 0, "the empty game costs nothing");
}

void check_max_loads() {
  ct::Game game = two_roads();
  game.max_loads = {1, INFINITY};
  const ct::Solution limited = ct::solve(game);
  expect(limited.status == ct::Status::optimal && limited.best.cost == 14.5,
         "1 + 3·4.5 is optimal");
  expect(limited.prices == std::vector<double>{4.5, 4.5}, "a place on the fast road is worth 4.5");
  expect(limited.tax_parameters.empty() && !limited.equilibrium && std::isinf(limited.ceiling),
         "a limit that binds leaves no taxes");

  game.resources[1] = ct::table({4.5, 4.5, INFINITY});
  const ct::Solution full = ct::solve(game);
  expect(full.status == ct::Status::infeasible && full.overloads.size() == 1 &&
             full.overloads[0].resource == 0 && full.overloads[0].excess == 1,
         "four do not fit in three places");

  game = two_roads();
  game.agents[0].actions = {{{0}, INFINITY}, {{1}, -10}};
  ct::Options planner;
  planner.taxes = false;
  const ct::Solution paid = ct::solve(game, planner);
  expect(paid.best.cost == -22 && paid.lower_bound == -22 && paid.best.assignments[0].action == 1,
         "a forbidden action keeps its index, and a reward counts");
  expect(paid.tax_parameters.empty(), "no taxes were asked for");
}

void check_sizes() {
  ct::Game game = two_roads();
  game.agents[0].size = 1.5;
  const ct::Solution taxed = ct::solve(game);
  expect(taxed.best.cost == 22.5 && taxed.lower_bound == 22.5, "3·3 + 3·4.5 is optimal");
  expect(std::abs(taxed.tax_coefficients[0][0] - 1.5) < 1e-4,
         "the tax on l(x) = x is its mean load");

  game.agents[0] = {{{{0}, 0, {0.1}}}, 10};
  game.max_loads = {1, INFINITY};
  const ct::Solution tenths = ct::solve(game);
  expect(tenths.overloads.empty() && tenths.best.loads[0] == 10 && tenths.best.real_loads[0] == 1,
         "ten tenths fit in 1");
  game.agents[0].count = 12;
  expect(std::abs(ct::solve(game).overloads.at(0).real_excess - 0.2) < 1e-12, "twelve do not");
}

template <class Change>
bool is_refused(Change change) try {
  change();
  return false;
} catch (const std::invalid_argument&) {
  return true;
}

void check_session() {
  ct::Session session(two_roads(), {}, {{0, 0, 4}});
  expect(session.update({0}).cost == 16, "nobody may move from the start");
  const auto one = session.update({1});
  expect(
      one.cost == 13.5 && one.lower_bound == 13 && one.moves.size() == 1 && one.moves[0].count == 1,
      "one move, from 4 + 0 to 3 + 1");
  const std::uint32_t free = session.add_resource(ct::polynomial({0}));
  session.set_max_load(free, 1);
  session.set_actions(0, {{{{0}}, {{1}}, {{free}}}, 4});
  expect(session.update().cost == 8.5, "one on the free resource, two fast and one slow");
  const ct::Session::Id pinned = session.add_agent({{{{1}}}});
  expect(is_refused([&] { session.cordon(1, true); }), "an agent has nowhere else");
  session.remove_agent(pinned);
  session.cordon(1, true);
  const auto drained = session.update({0});
  expect(drained.status == ct::Status::optimal && drained.cost == 9 &&
             drained.moves.at(0).from->at(0) == 1,
         "a drain needs no budget");
  expect(is_refused([&] { session.unpin(pinned); }), "an id is not used again");
}

void check_cluster() {
  ct::Cluster cluster{{{"a", {{"cpu", 16}}, {"ssd"}}, {"b", {{"cpu", 8}}}},
                      {{"web", {{"cpu", 4}}, 3}}};
  const ct::Placement placed = ct::place(cluster);
  expect(
      placed.status == ct::Status::optimal && placed.cost == 0.5 && placed.assignments.size() == 2,
      "both machines are half full");
  ct::ClusterSession session(cluster, {}, {{"web", "b", 2}, {"web", "a", 1}});
  expect(session.update({0}).moves.empty(), "the start is kept");
  expect(!session.add_job({"gpu", {{"gpu", 1}}, 1, {}, {}, 10}),
         "a job that fits nowhere is flagged");
  session.cordon("b", true);
  const auto drained = session.update({0});
  expect(drained.cost == 10 + 0.75 * 0.75 && drained.in_order && drained.moves.size() == 2,
         "two move, and one waits");
  expect(is_refused([&] { session.remove_machine("a"); }), "the last machine is needed");
  session.add_machine({"c", {{"gpu", 2}}});
  expect(session.update({0}).moves.at(0).to->at(0) == "c",
         "a new machine starts the job that waits");
  session.set_machine({"c", {{"gpu", 2}, {"cpu", 100}}});
  session.add_job({"late", {{"cpu", 1}}}, "a");
  const auto held = session.update({0, 0, {}, false});
  expect(held.moves.empty() && !held.finished, "a running job stays, and the budget leaves work");
  session.remove_machine("a", true);
  const auto lost = session.update({0});
  expect(lost.finished && !lost.moves.at(0).from, "the jobs of a lost machine are newcomers");
}

void check_prices() {
  ct::Cluster cluster{
      {{"a", {{"cpu", 16}}, {}, 5}, {"b", {{"cpu", 8}}, {}, 2}, {"c", {{"cpu", 8}}, {}, 2}},
      {{"web", {{"cpu", 4}}, 3}}};
  const ct::Placement packed = ct::place(cluster);
  expect(packed.status == ct::Status::optimal && packed.cost == 4,
         "two small machines are cheapest");
  ct::ClusterSession session(cluster, {}, {{"web", "a", 2}, {"web", "b", 1}});
  expect(session.update({1}).cost == 5, "one move empties the small machine");
  expect(is_refused([&] { session.add_machine({"d", {}, {}, -1}); }), "a price is not negative");
  cluster.cost = ct::polynomial({0, 1});
  expect(ct::place(cluster).cost == 5.25, "a cost that is given counts beside the prices");
}

void check_rules() {
  ct::Cluster cluster{
      {{"a", {{"gpu", 2}}, {"zone=a"}, 0, {"spot"}, {{"gpu", 2}}}, {"b", {{"gpu", 2}}, {"zone=b"}}},
      {{"web", {{"gpu", 0.6}}, 3}}};
  ct::Job& web = cluster.jobs[0];
  web.wait_cost = 10, web.where = std::vector<std::string>{"zone=a"}, web.tolerates = {"spot"},
  web.services = {"web"};
  cluster.services["web"].max_moves = 1;
  const ct::Placement placed = ct::place(cluster);
  expect(placed.status == ct::Status::optimal && std::abs(placed.cost - 10.36) < 1e-9,
         "each device holds one, and the third waits");
  ct::ClusterSession session(cluster);
  session.update();
  session.cordon("a", true);
  expect(!session.update().finished && session.update().finished, "a drain takes one at a time");
  web.where = std::vector<std::string>{"zone in a"};
  expect(is_refused([&] { ct::place(cluster); }), "a selector must parse");
}

void check_limits() {
  const ct::Solution full = ct::solve(ring());
  ct::Options threaded, late, stopped, throwing;
  threaded.threads = 3;
  const ct::Solution same = ct::solve(ring(), threaded);
  expect(same.best.loads == full.best.loads && same.tax_parameters == full.tax_parameters,
         "threads do not change the answer");

  late.time_limit = 0;
  stopped.stop = [] { return true; };
  for (const ct::Options& options : {late, stopped}) {
    const ct::Solution cut = ct::solve(ring(), options);
    std::int64_t placed = 0;
    for (const ct::Assignment& row : cut.best.assignments) placed += row.count;
    expect(cut.status == (options.stop ? ct::Status::stopped : ct::Status::time_limit), "status");
    expect(placed == 151 && cut.lower_bound <= full.best.cost && cut.best.cost <= cut.ceiling,
           "a run cut short places everyone and has true bounds");
  }

  throwing.threads = 2;
  throwing.stop = []() -> bool { throw 7; };
  try {
    ct::solve(ring(), throwing);
    expect(false, "an exception from `stop` comes out");
  } catch (int) {
  }
}

template <class Spoil>
void refused(const std::string& words, Spoil spoil) {
  ct::Game game = two_roads();
  ct::Options options;
  try {
    spoil(game, options);
    ct::solve(game, options);
    expect(false, "a refusal with: " + words);
  } catch (const std::invalid_argument& error) {
    const std::string message = error.what();
    expect(message.find(words) != std::string::npos, words + ", in: " + message);
  }
}

void check_refusals() {
  refused("resource 1: ", [](auto& g, auto&) { g.resources[1] = ct::table({3, 1}); });
  refused("resource 1: ", [](auto& g, auto&) { g.resources[1] = {}; });
  refused("resource 0: ", [](auto& g, auto&) { g.resources[0] = ct::power(NAN, 2); });
  refused("type", [](auto& g, auto&) { g.resources[0].type = static_cast<ct::Cost::Type>(256); });
  refused("out of range", [](auto& g, auto&) { g.resources.pop_back(); });
  refused("repeated", [](auto& g, auto&) { g.agents[0].actions[0].resources = {1, 1}; });
  refused("no actions", [](auto& g, auto&) { g.agents[0].actions.clear(); });
  refused("fixed cost", [](auto& g, auto&) { g.agents[0].actions[1].fixed_cost = NAN; });
  refused("count", [](auto& g, auto&) { g.agents[0].count = 0; });
  refused("size", [](auto& g, auto&) { g.agents[0].size = 0; });
  refused("size", [](auto& g, auto&) { g.agents[0].actions[0].sizes = {1, 2}; });
  refused("tol", [](auto&, auto& o) { o.tol = 0; });
  refused("effort", [](auto&, auto& o) { o.effort = INFINITY; });
  refused("time_limit", [](auto&, auto& o) { o.time_limit = NAN; });
  refused("threads", [](auto&, auto& o) { o.threads = -1; });
  refused("load", [](auto& g, auto&) { ct::tax(g.resources[0], -1, 1); });
  refused("parameter", [](auto& g, auto&) { ct::tax(g.resources[0], 1, NAN); });
}

}  // namespace

int main() {
  check_answers();
  check_max_loads();
  check_sizes();
  check_session();
  check_cluster();
  check_prices();
  check_rules();
  check_limits();

  check_refusals();
  return failures > 0;
}
