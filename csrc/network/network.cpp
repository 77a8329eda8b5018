#include "network/network.hpp"

#include <algorithm>
#include <numeric>

#include "base/error.hpp"

namespace congtax {
namespace {

bool all_below(const std::vector<Index>& values, std::size_t limit) {
  return std::all_of(values.begin(), values.end(), [&](Index value) { return value < limit; });
}

}  // namespace

Network::Adjacency::Adjacency(Index nodes, const std::vector<Index>& near,
                              const std::vector<Index>& far)
    : start(nodes + std::size_t{1}), arcs(near.size()) {
  for (const Index node : near) ++start[node];
  std::partial_sum(start.begin(), start.end(), start.begin());
  for (Index link = count_of(near); link-- > 0;) arcs[--start[near[link]]] = {link, far[link]};
}

Network::Network(Index nodes, std::vector<Index> tails, std::vector<Index> heads,
                 std::vector<std::uint8_t> blocked, std::vector<Index> zone_start,
                 std::vector<Index> zone_nodes)
    : tails_(std::move(tails)),
      heads_(std::move(heads)),
      blocked_(std::move(blocked)),
      zone_start_(std::move(zone_start)),
      zone_nodes_(std::move(zone_nodes)) {
  const bool fits = tails_.size() == heads_.size() && blocked_.size() == nodes &&
                    all_below(tails_, nodes) && all_below(heads_, nodes) &&
                    all_below(zone_nodes_, nodes) && !zone_start_.empty() &&
                    zone_start_.back() == zone_nodes_.size() &&
                    std::is_sorted(zone_start_.begin(), zone_start_.end());
  if (!fits) throw InputError("the arrays of the network do not fit together");
  leaving_ = Adjacency(nodes, tails_, heads_);
  entering_ = Adjacency(nodes, heads_, tails_);
  // No path that avoids repeats can pass through a node with one neighbour, as most zones are.
  for (Index node = 0; node < nodes; ++node) {
    const Span<Arc> out = leaving(node), in = entering(node);
    const auto same = [&](Arc arc) { return arc.node == out[0].node; };
    blocked_[node] |= out.empty() || (std::all_of(out.begin(), out.end(), same) &&
                                      std::all_of(in.begin(), in.end(), same));
    if (blocked_[node]) blocked_nodes_.push_back(node);
  }
  for (Index link = 0; link < links(); ++link) {
    if (blocked_[tails_[link]]) continue;
    open_links_.push_back({link, heads_[link]});
    open_tails_.push_back(tails_[link]);
  }
}

void Network::require_pairs(const std::vector<Index>& origins,
                            const std::vector<Index>& destinations) const {
  const std::size_t zones = zone_start_.size() - 1;
  if (origins.size() != destinations.size() || !all_below(origins, zones) ||
      !all_below(destinations, zones)) {
    throw InputError("origins and destinations must pair up zones of the network");
  }
}

bool Network::is_path(Index origin, Index destination, Span<Index> path) const {
  const Span<Index> from = zone(origin), to = zone(destination);
  if (path.empty())
    return std::find_first_of(from.begin(), from.end(), to.begin(), to.end()) != from.end();
  std::vector<Index> visited;
  for (const Index link : path) {
    if (link >= links()) return false;
    if (visited.empty()) {
      visited.push_back(tail(link));
    } else if (tail(link) != visited.back() || blocked(tail(link))) {
      return false;
    }
    visited.push_back(head(link));
  }
  const bool joins = std::count(from.begin(), from.end(), visited.front()) > 0 &&
                     std::count(to.begin(), to.end(), visited.back()) > 0;
  std::sort(visited.begin(), visited.end());
  return joins && std::adjacent_find(visited.begin(), visited.end()) == visited.end();
}

}  // namespace congtax
