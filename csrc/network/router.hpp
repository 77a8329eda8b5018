// Shortest paths from one origin. One Router per thread.
//
// Prices change little between passes, so a tree is not grown afresh: the last one is priced
// again, and Dijkstra's search visits only the nodes that some link now improves. That
// takes O(links) if few do, and O(links·log nodes) at worst.
#pragma once

#include "base/control.hpp"
#include "network/network.hpp"

namespace congtax {

// The links of a shortest-path tree, each after the one that leads to its tail.
using Tree = std::vector<Index>;

class alignas(64) Router {
 public:
  explicit Router(const Network& network);

  // Brings `tree` up to date; it is this origin's last tree, or empty. Prices are 0 or more.
  void grow(Index origin, const double* price, Tree& tree);

  // These refer to the last tree grown. A distance is the sum of its path's prices in travel
  // order, to the last bit, and is infinite if there is no path.
  double distance(Index node) const { return distance_[node]; }
  Index nearest_node(Index zone) const;  // throws InputError if none can be reached
  void trace(Index node, std::vector<Index>& path) const;

  // Looks for a path to `destination` that costs less than `limit` for an agent on `own`, who pays
  // `stay` on those links and `join` on others. The tree must have been grown under `stay` ≤
  // `join`.
  bool find_reply(Index destination, Span<Index> own, const double* stay, const double* join,
                  double limit, std::vector<Index>& path);

  // The cheapest path under `price`, which is nowhere below the prices of the tree.
  void find_cheapest(Index destination, const std::function<double(Index)>& price,
                     std::vector<Index>& path);

 private:
  struct Entry {
    double key;
    Index node;
  };
  struct Label {
    double remaining = kInfinity;
    Index link = kNoIndex;
  };

  void push(double key, Index node);
  Entry pop();
  void improve(Index node, Index link, double distance);
  template <class Price>
  bool search_back(Index destination, Price price, double limit, std::vector<Index>& path);

  const Network& network_;
  std::vector<double> distance_;
  std::vector<Index> parent_;        // the link by which each node is reached
  std::vector<Index> visited_;       // the nodes that the search in hand has reached, in order
  std::vector<Index> rank_;          // each node's last place in `visited_`
  std::vector<Label> labels_;        // of the backward search; all unset between calls
  std::vector<std::uint8_t> owned_;  // marks the links of the agent that seeks a reply
  std::vector<Entry> heap_;
};

// For each pair of zones, whether a path joins them.
std::vector<std::uint8_t> reachable(const Network& network, const std::vector<Index>& origins,
                                    const std::vector<Index>& destinations, Control& control);

}  // namespace congtax
