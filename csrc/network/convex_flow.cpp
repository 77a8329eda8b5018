#include "network/convex_flow.hpp"

#include <numeric>
#include <queue>
#include <utility>

#include "base/assert.hpp"
#include "base/lists.hpp"
#include "network/decompose.hpp"

namespace congtax {
namespace {

bool all_equal(const std::vector<Index>& zones) {
  return std::adjacent_find(zones.begin(), zones.end(), std::not_equal_to<>()) == zones.end();
}

Network reversed(const Network& network) {
  std::vector<Index> tails, heads, zone_start{0}, zone_nodes;
  for (Index link = 0; link < network.links(); ++link) {
    tails.push_back(network.head(link));
    heads.push_back(network.tail(link));
  }
  std::vector<std::uint8_t> blocked(network.nodes());
  for (const Index node : network.blocked_nodes()) blocked[node] = 1;
  for (Index z = 0; z < network.zones(); ++z) {
    zone_nodes.insert(zone_nodes.end(), network.zone(z).begin(), network.zone(z).end());
    zone_start.push_back(count_of(zone_nodes));
  }
  return {network.nodes(),    std::move(tails),      std::move(heads),
          std::move(blocked), std::move(zone_start), std::move(zone_nodes)};
}

// The arcs are the links, and then free ones between a zone of several nodes and a node of its own.
// Way 2a goes along arc a, and way 2a + 1 against it.
class ConvexFlow {
 public:
  ConvexFlow(const Game& game, const Network& network, Index origin,
             const std::vector<Index>& destinations, const std::vector<double>& loads,
             Control& control)
      : game_(game),
        network_(network),
        pacer_(control),
        total_(std::accumulate(game.counts().begin(), game.counts().end(), 0.0)),
        nodes_(network.nodes()) {
    std::vector<char> home(network.nodes());
    for (const Index node : network.zone(origin)) home[node] = true;
    for (Index link = 0; link < network.links(); ++link) {
      const Index tail = network.tail(link), head = network.head(link);
      arcs_.push_back(
          {{tail, head}, (home[tail] || !network.blocked(tail)) && !home[head] && tail != head});
      push(2 * link, arcs_.back().open ? loads[link] : 0);
    }
    source_ = node_of(origin, true);
    nodes_[source_].surplus += total_;
    for (Index g = 0; g < destinations.size(); ++g) {
      first_arcs_.push_back(count_of(arcs_));
      const Index sink = node_of(destinations[g], false);
      nodes_[sink].surplus -= game.counts()[g];
    }
    first_arcs_.push_back(count_of(arcs_));
    std::vector<Index> starts;
    for (Index way = 0; way < 2 * arcs_.size(); ++way)
      starts.push_back(arcs_[way / 2].open ? from(way) : kNoIndex);
    leaving_ = Lists::of_owners(starts, count_of(nodes_));
  }

  // Returns false if it was stopped.
  bool run() {
    set_first_potentials();
    for (step_ = std::exp2(std::floor(std::log2(std::max(total_, 1.0)))); step_ >= 1 && !stopped_;
         step_ /= 2) {
      for (Index a = 0; a < arcs_.size(); ++a) correct(a);
      for (Node& node : nodes_) node.cut_off = false;
      for (Index v = 0; v < nodes_.size(); ++v) {
        while (nodes_[v].surplus >= step_ && !nodes_[v].cut_off && !stopped_) send_from(v);
      }
    }
    step_ = 1;
    CONGTAX_ASSERT(stopped_ || std::all_of(nodes_.begin(), nodes_.end(),
                                           [](const Node& node) { return node.surplus == 0; }));
    return !stopped_;
  }

  // From the least potentials that prove the optimum, since a cliff would leave others very large.
  std::vector<double> prices() {
    search(source_, true, [](Index) { return false; });
    for (const Index v : reached_) nodes_[v].potential -= nodes_[v].distance;
    std::vector<double> found;
    for (Index link = 0; link < network_.links(); ++link) {
      const Arc& arc = arcs_[link];
      const double rise = (nodes_[arc.ends[1]].potential - nodes_[arc.ends[0]].potential).value();
      // A link that is not used would earn something at a price that was rounded up.
      const Wide first = game_.costs()[link].wide_marginal(1);
      const double idle = first.rest() < 0 ? std::nextafter(first.value(), 0.0) : first.value();
      found.push_back(arc.load > 0 ? std::max(rise, 0.0) : idle);
    }
    return found;
  }

  // With the group of each demand.
  std::pair<OriginFlows, std::vector<Index>> flows(Index origin,
                                                   const std::vector<Index>& destinations) const {
    OriginFlows found;
    std::vector<Index> groups;
    const auto add = [&](Index g, Index end, double amount) {
      groups.push_back(g);
      found.ends.push_back(end);
      found.amounts.push_back(amount);
    };
    for (Index g = 0; g < destinations.size(); ++g) {
      if (first_arcs_[g] == first_arcs_[g + 1])
        add(g, network_.zone(destinations[g])[0], game_.counts()[g]);
      for (Index a = first_arcs_[g]; a < first_arcs_[g + 1]; ++a)
        add(g, arcs_[a].ends[0], arcs_[a].load);
    }
    found.origins.assign(groups.size(), origin);
    for (Index link = 0; link < network_.links(); ++link) found.flows.push_back(arcs_[link].load);
    return {std::move(found), std::move(groups)};
  }

 private:
  struct Arc {
    Index ends[2];
    bool open;
    double load = 0;
    Wide costs[2] = {0, 0};  // of a step each way, for a unit
  };
  struct Node {
    Wide potential = 0, distance = 0;
    double surplus = 0;
    Index way = kNoIndex;  // by which the search came
    bool seen = false, settled = false;
    bool cut_off = false;  // from every shortage, at this step
  };

  Index from(Index way) const { return arcs_[way / 2].ends[way % 2]; }
  Index to(Index way) const { return from(way ^ 1); }
  bool may_step(Index way) const {
    const Arc& arc = arcs_[way / 2];
    return arc.open && (way % 2 ? arc.load >= step_ : arc.load + step_ <= total_);
  }
  Wide reduced_cost(Index way) const {
    return arcs_[way / 2].costs[way % 2] + nodes_[from(way)].potential - nodes_[to(way)].potential;
  }

  Index node_of(Index zone, bool is_origin) {
    if (network_.zone(zone).size() == 1) return network_.zone(zone)[0];
    const Index own = count_of(nodes_);
    nodes_.emplace_back();
    for (const Index node : network_.zone(zone))
      arcs_.push_back({{is_origin ? own : node, is_origin ? node : own}, true});
    return own;
  }

  void push(Index way, double amount) {
    arcs_[way / 2].load += way % 2 ? -amount : amount;
    nodes_[from(way)].surplus -= amount;
    nodes_[to(way)].surplus += amount;
  }

  void price(Index a) {
    if (a >= network_.links()) return;
    const Curve& curve = game_.costs()[a];
    const auto slope = [&](double x) {
      return step_ == 1 ? curve.wide_marginal(x + 1)
                        : (curve.wide_total(x + step_) - curve.wide_total(x)) * (1 / step_);
    };
    Arc& arc = arcs_[a];
    if (arc.load + step_ <= total_ + 1) arc.costs[0] = slope(arc.load);
    if (arc.load >= step_) arc.costs[1] = Wide(0) - slope(arc.load - step_);
  }

  void correct(Index a) {
    price(a);
    for (const Index way : {2 * a, 2 * a + 1}) {
      // Far less than the costs' own digits, and far more than the rounding of the potentials.
      const double tie = 1e-28 * (std::abs(nodes_[from(way)].potential.value()) +
                                  std::abs(nodes_[to(way)].potential.value()));
      while (may_step(way) && reduced_cost(way) < -tie) push(way, step_), price(a);
    }
    stopped_ |= pacer_.stopped_after(8);
  }

  // The distances at what one more would add, so that only the links in use can need correcting.
  void set_first_potentials() {
    const double total = std::exchange(total_, kInfinity);
    for (Index a = 0; a < arcs_.size(); ++a) price(a), arcs_[a].costs[1] = kMaxValue;
    search(source_, false, [](Index) { return false; });
    for (const Index v : reached_) nodes_[v].potential = nodes_[v].distance;
    for (Arc& arc : arcs_) arc.open &= nodes_[arc.ends[0]].seen, arc.costs[1] = 0;
    total_ = total;
  }

  // Dijkstra's search from the node, or `backwards` to it, until it settles one that `is_goal`.
  // Ties go by their order, so that a goal nearby is found before a plateau is crossed.
  template <class Goal>
  Index search(Index start, bool backwards, Goal is_goal) {
    for (const Index v : reached_) nodes_[v].seen = nodes_[v].settled = false;
    reached_.clear();
    using Entry = std::tuple<Wide, std::size_t, Index>;
    std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue;
    std::size_t order = 0;
    const auto reach = [&](Index v, Wide distance, Index way) {
      Node& node = nodes_[v];
      if (node.seen && !(distance < node.distance)) return;
      if (!std::exchange(node.seen, true)) reached_.push_back(v);
      node.distance = distance;
      node.way = way;
      queue.emplace(distance, order++, v);
    };
    for (reach(start, 0, kNoIndex); !queue.empty();) {
      const Index v = std::get<Index>(queue.top());
      queue.pop();
      if (std::exchange(nodes_[v].settled, true)) continue;
      if (is_goal(v)) return v;
      for (const Index out : leaving_[v]) {
        const Index way = backwards ? out ^ 1 : out;
        if (may_step(way) && !nodes_[to(out)].settled)
          reach(to(out), nodes_[v].distance + std::max<Wide>(reduced_cost(way), 0), way);
      }
    }
    return kNoIndex;
  }

  void send_from(Index start) {
    const Index goal = search(start, false, [&](Index v) { return nodes_[v].surplus <= -step_; });
    stopped_ |= pacer_.stopped_after(8 * reached_.size());
    if (goal == kNoIndex) {
      for (const Index v : reached_) nodes_[v].cut_off = true;
      return;
    }
    const Wide length = nodes_[goal].distance;
    for (const Index v : reached_) {
      if (nodes_[v].settled) nodes_[v].potential += nodes_[v].distance - length;
    }
    for (Index v = goal; v != start; v = from(nodes_[v].way)) {
      push(nodes_[v].way, step_);
      price(nodes_[v].way / 2);
    }
  }

  const Game& game_;
  const Network& network_;
  Pacer pacer_;
  double total_, step_ = 1;  // no arc needs to carry more than the first
  std::vector<Node> nodes_;
  std::vector<Arc> arcs_;
  std::vector<Index> first_arcs_;  // of each group's zone
  Lists leaving_;                  // the ways from each node
  std::vector<Index> reached_;     // by the last search
  Index source_;
  bool stopped_ = false;
};

}  // namespace

bool share_an_end(const std::vector<Index>& origins, const std::vector<Index>& destinations) {
  return !origins.empty() && (all_equal(origins) || all_equal(destinations));
}

std::optional<PricedChoices> solve_convex_flow(const Game& game, const Pairs& pairs,
                                               const std::vector<double>& loads, Control& control) {
  const bool backwards = !all_equal(pairs.origins);
  const std::optional<Network> turned =
      backwards ? std::optional(reversed(*pairs.network)) : std::nullopt;
  const Network& network = backwards ? *turned : *pairs.network;
  const Index origin = (backwards ? pairs.destinations : pairs.origins)[0];
  const std::vector<Index>& ends = backwards ? pairs.origins : pairs.destinations;
  control.report({"exact", 0, NAN, NAN});
  ConvexFlow flow(game, network, origin, ends, loads, control);
  if (!flow.run()) return std::nullopt;

  auto [flows, groups] = flow.flows(origin, ends);
  PathFlows paths = decompose(network, std::move(flows), control);
  const auto menu = std::make_shared<Menu>();
  menu->overlapping = game.menu()->overlapping;
  menu->group_start.resize(game.groups() + 1);
  for (Index i = 0; i < paths.demands.size(); ++i) {
    if (backwards)
      std::reverse(paths.links.begin() + paths.starts[i],
                   paths.links.begin() + paths.starts[i + 1]);
    ++menu->group_start[groups[paths.demands[i]] + 1];
  }
  std::partial_sum(menu->group_start.begin(), menu->group_start.end(), menu->group_start.begin());
  menu->action_start = std::move(paths.starts);
  menu->resources = std::move(paths.links);
  return PricedChoices{{menu, std::move(paths.amounts)}, flow.prices()};
}

}  // namespace congtax
