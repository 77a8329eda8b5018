// A directed graph whose links are a game's resources. Immutable; threads may share it.
//
// A path runs from any node of one zone to any node of another, and may start or end at a blocked
// node but never pass through one. Parallel links, loops and cycles that cost nothing are allowed.
#pragma once

#include "base/arrays.hpp"

namespace congtax {

class Network {
 public:
  struct Arc {
    Index link, node;  // the node at the link's other end
  };

  // Throws InputError. Zone z holds zone_nodes[zone_start[z]..zone_start[z + 1]].
  Network(Index nodes, std::vector<Index> tails, std::vector<Index> heads,
          std::vector<std::uint8_t> blocked, std::vector<Index> zone_start,
          std::vector<Index> zone_nodes);

  Index nodes() const { return count_of(blocked_); }
  Index links() const { return count_of(tails_); }
  Index zones() const { return count_of(zone_start_) - 1; }
  Index tail(Index link) const { return tails_[link]; }
  Index head(Index link) const { return heads_[link]; }
  bool blocked(Index node) const { return blocked_[node]; }
  const std::vector<Index>& blocked_nodes() const { return blocked_nodes_; }
  Span<Arc> leaving(Index node) const { return leaving_.of(node); }
  Span<Arc> entering(Index node) const { return entering_.of(node); }
  // The links whose tail is not blocked, as (link, head), with their tails beside them.
  const std::vector<Arc>& open_links() const { return open_links_; }
  const std::vector<Index>& open_tails() const { return open_tails_; }
  Span<Index> zone(Index z) const {
    return {zone_nodes_.data() + zone_start_[z], zone_nodes_.data() + zone_start_[z + 1]};
  }
  // Throws InputError unless the two lists pair up known zones.
  void require_pairs(const std::vector<Index>& origins,
                     const std::vector<Index>& destinations) const;
  // Whether the links form a path between the zones that visits no node twice.
  bool is_path(Index origin, Index destination, Span<Index> links) const;

 private:
  struct Adjacency {
    Adjacency() = default;
    Adjacency(Index nodes, const std::vector<Index>& near, const std::vector<Index>& far);
    Span<Arc> of(Index node) const {
      return {arcs.data() + start[node], arcs.data() + start[node + 1]};
    }

    std::vector<Index> start;
    std::vector<Arc> arcs;
  };

  std::vector<Index> tails_, heads_;
  std::vector<std::uint8_t> blocked_;
  std::vector<Index> zone_start_, zone_nodes_, open_tails_, blocked_nodes_;
  std::vector<Arc> open_links_;
  Adjacency leaving_, entering_;
};

}  // namespace congtax
