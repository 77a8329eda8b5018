#include "network/router.hpp"

#include <algorithm>
#include <utility>

#include "base/error.hpp"

namespace congtax {

constexpr Index kQueued = kNoIndex - 1;  // in place of a rank

Router::Router(const Network& network)
    : network_(network),
      distance_(network.nodes()),
      parent_(network.nodes()),
      rank_(network.nodes()),
      labels_(network.nodes()),
      owned_(network.links()) {}

void Router::push(double key, Index node) {
  std::size_t hole = heap_.size();
  heap_.emplace_back();
  for (; hole > 0 && key < heap_[(hole - 1) / 2].key; hole = (hole - 1) / 2)
    heap_[hole] = heap_[(hole - 1) / 2];
  heap_[hole] = {key, node};
}

Router::Entry Router::pop() {
  const Entry top = heap_.front(), last = heap_.back();
  const std::size_t size = heap_.size() - 1;
  std::size_t hole = 0;
  for (std::size_t child = 1; child < size; child = 2 * hole + 1) {
    child += heap_[child + 1].key < heap_[child].key;  // at worst `last` itself
    if (last.key <= heap_[child].key) break;
    heap_[hole] = heap_[child];
    hole = child;
  }
  heap_[hole] = last;
  heap_.pop_back();
  return top;
}

void Router::improve(Index node, Index link, double distance) {
  distance_[node] = distance;
  parent_[node] = link;
  if (!network_.blocked(node)) push(distance, node);
}

void Router::grow(Index origin, const double* price, Tree& tree) {
  std::fill(distance_.begin(), distance_.end(), kInfinity);
  double* distance = distance_.data();
  for (const Index node : network_.zone(origin)) distance[node] = 0, parent_[node] = kNoIndex;
  for (const Index link : tree) {
    distance[network_.head(link)] = distance[network_.tail(link)] + price[link];
    parent_[network_.head(link)] = link;
  }
  heap_.clear();
  const auto offer = [&](double from, Network::Arc arc) {
    if (from + price[arc.link] < distance[arc.node])
      improve(arc.node, arc.link, from + price[arc.link]);
  };
  if (!tree.empty()) {
    const Index* tail = network_.open_tails().data();
    for (const Network::Arc arc : network_.open_links()) offer(distance[*tail++], arc);
  }
  for (const Index node : network_.zone(origin)) {
    for (const Network::Arc arc : network_.leaving(node)) offer(0, arc);
  }

  // A visited node moves to the end of the tree's order. So must its children, even those whose
  // gain is lost to rounding.
  std::fill(rank_.begin(), rank_.end(), kNoIndex);
  visited_.clear();
  while (!heap_.empty()) {
    const auto [reached, node] = pop();
    if (reached > distance[node]) continue;
    rank_[node] = count_of(visited_);
    visited_.push_back(node);
    for (const Network::Arc arc : network_.leaving(node)) {
      const double next = reached + price[arc.link];
      if (next > distance[arc.node]) continue;
      if (next < distance[arc.node] ||
          (parent_[arc.node] == arc.link && rank_[arc.node] != kQueued)) {
        improve(arc.node, arc.link, next);
        rank_[arc.node] = kQueued;
      }
    }
  }
  Index kept = 0;
  for (const Index node : network_.blocked_nodes()) rank_[node] = kQueued;
  for (const Index link : tree) tree[kept] = link, kept += rank_[network_.head(link)] == kNoIndex;
  tree.resize(kept);
  for (Index i = 0; i < visited_.size(); ++i) {
    if (rank_[visited_[i]] == i) tree.push_back(parent_[visited_[i]]);
  }
  for (const Index node : network_.blocked_nodes()) {
    if (distance[node] < kInfinity && parent_[node] != kNoIndex) tree.push_back(parent_[node]);
  }
}

Index Router::nearest_node(Index zone) const {
  Index nearest = kNoIndex;
  double least = kInfinity;
  for (const Index node : network_.zone(zone)) {
    if (distance_[node] < least) least = distance_[node], nearest = node;
  }
  if (nearest == kNoIndex) throw InputError("the cost of a path overflows; scale the costs down");
  return nearest;
}

void Router::trace(Index node, std::vector<Index>& path) const {
  path.clear();
  for (Index link; (link = parent_[node]) != kNoIndex; node = network_.tail(link))
    path.push_back(link);
  std::reverse(path.begin(), path.end());
}

bool Router::find_reply(Index destination, Span<Index> own, const double* stay, const double* join,
                        double limit, std::vector<Index>& path) {
  for (const Index link : own) owned_[link] = 1;
  const auto price = [&](Index link) { return (owned_[link] ? stay : join)[link]; };
  trace(nearest_node(destination), path);
  double cost = 0;
  for (const Index link : path) cost += price(link);
  const bool found = cost < limit || search_back(destination, price, limit, path);
  for (const Index link : own) owned_[link] = 0;
  return found;
}

void Router::find_cheapest(Index destination, const std::function<double(Index)>& price,
                           std::vector<Index>& path) {
  trace(nearest_node(destination), path);
  double cost = 0;
  for (const Index link : path) cost += price(link);
  search_back(destination, price, cost, path);
}

// A* from the destination. The tree's distances never overestimate what is left to the origin, and
// near an equilibrium they rule out all but a narrow corridor.
template <class Price>
bool Router::search_back(Index destination, Price price, double limit, std::vector<Index>& path) {
  heap_.clear();
  visited_.clear();
  const auto offer = [&](Index node, Label label) {
    const double key = label.remaining + distance_[node];
    if (!(key < limit && label.remaining < labels_[node].remaining)) return;
    visited_.push_back(node);
    labels_[node] = label;
    push(key, node);
  };
  for (const Index node : network_.zone(destination)) offer(node, {0, kNoIndex});
  Index start = kNoIndex;
  while (!heap_.empty() && start == kNoIndex) {
    const auto [key, node] = pop();
    const Label label = labels_[node];
    if (key > label.remaining + distance_[node]) continue;
    if (parent_[node] == kNoIndex) start = node;
    for (const Network::Arc arc : network_.entering(node)) {
      if (network_.blocked(arc.node) && parent_[arc.node] != kNoIndex) continue;
      offer(arc.node, {label.remaining + price(arc.link), arc.link});
    }
  }
  if (start != kNoIndex) path.clear();
  for (Index node = start; node != kNoIndex && labels_[node].link != kNoIndex;) {
    path.push_back(labels_[node].link);
    node = network_.head(path.back());
  }
  for (const Index node : visited_) labels_[node] = {};
  return start != kNoIndex;
}

std::vector<std::uint8_t> reachable(const Network& network, const std::vector<Index>& origins,
                                    const std::vector<Index>& destinations, Control& control) {
  network.require_pairs(origins, destinations);
  std::vector<std::uint8_t> result(origins.size()), seen(network.nodes());
  std::vector<Index> queue;
  for (std::size_t i = 0; i < origins.size(); ++i) {
    if (i == 0 || origins[i] != origins[i - 1]) {
      control.run_hooks();
      for (const Index node : queue) seen[node] = 0;
      const Span<Index> sources = network.zone(origins[i]);
      queue.assign(sources.begin(), sources.end());
      for (const Index node : queue) seen[node] = 1;
      for (std::size_t next = 0; next < queue.size(); ++next) {
        if (next >= sources.size() && network.blocked(queue[next])) continue;
        for (const Network::Arc arc : network.leaving(queue[next])) {
          if (!std::exchange(seen[arc.node], 1)) queue.push_back(arc.node);
        }
      }
    }
    for (const Index node : network.zone(destinations[i])) result[i] |= seen[node];
  }
  return result;
}

}  // namespace congtax
