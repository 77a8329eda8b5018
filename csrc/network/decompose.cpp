#include "network/decompose.hpp"

#include <algorithm>

#include "base/error.hpp"

namespace congtax {
namespace {

constexpr double kNegligible = 1e-13;  // of a demand

// Walks against the flow, always along the fullest link.
class Walker {
 public:
  Walker(const Network& network, Control& control)
      : network_(network),
        pacer_(control),
        depth_(network.nodes(), kNoIndex),
        home_(network.nodes()) {}

  void mark(Index zone, bool home) {
    for (const Index node : network_.zone(zone)) home_[node] = home;
  }

  // Fills `trail` with a path to `end`, last link first. Returns false if no flow arrives there.
  bool walk(Index end, double* flow) {
    trail.clear();
    depth_[end] = 0;
    Index node = end;
    while (!home_[node]) {
      const Index link = fullest(node, flow);
      if (link == kNoIndex && trail.empty()) break;
      if (link == kNoIndex) {
        flow[trail.back()] = 0;
        retreat(count_of(trail) - 1);
      } else if (const Index seen = depth_[network_.tail(link)]; seen != kNoIndex) {
        flow[link] -= drain(seen, flow[link], flow);
        retreat(seen);
      } else {
        trail.push_back(link);
        depth_[network_.tail(link)] = count_of(trail);
      }
      node = trail.empty() ? end : network_.tail(trail.back());
    }
    depth_[end] = kNoIndex;
    for (const Index link : trail) depth_[network_.tail(link)] = kNoIndex;
    return home_[node];
  }

  // Takes as much as it can, up to `most`, off trail[first..], and returns that amount.
  double drain(Index first, double most, double* flow) const {
    for (Index i = first; i < trail.size(); ++i) most = std::min(most, flow[trail[i]]);
    for (Index i = first; i < trail.size(); ++i) flow[trail[i]] -= most;
    return most;
  }

  std::vector<Index> trail;

 private:
  Index fullest(Index node, const double* flow) {
    Index best = kNoIndex;
    double most = 0;
    for (const Network::Arc arc : network_.entering(node)) {
      if (flow[arc.link] > most && (home_[arc.node] || !network_.blocked(arc.node))) {
        best = arc.link, most = flow[arc.link];
      }
    }
    pacer_.run_hooks_after(1 + network_.entering(node).size());
    return best;
  }

  void retreat(Index length) {
    for (; trail.size() > length; trail.pop_back()) depth_[network_.tail(trail.back())] = kNoIndex;
  }

  const Network& network_;
  Pacer pacer_;
  std::vector<Index> depth_;        // the links between a node on the trail and its end
  std::vector<std::uint8_t> home_;  // marks the nodes of the origin in hand
};

void require_fit(const Network& network, const OriginFlows& given) {
  network.require_pairs(given.origins, given.origins);
  const std::size_t demands = given.origins.size();
  bool fits = given.ends.size() == demands && given.amounts.size() == demands;
  std::size_t runs = 0;
  for (std::size_t i = 0; fits && i < demands; ++i) {
    runs += i == 0 || given.origins[i] != given.origins[i - 1];
    fits = given.ends[i] < network.nodes();
  }
  const auto finite = [](double flow) { return flow < kInfinity; };
  if (!fits || given.flows.size() != runs * network.links() ||
      !std::all_of(given.flows.begin(), given.flows.end(), finite)) {
    throw InputError("the flows do not fit this network");
  }
}

}  // namespace

PathFlows decompose(const Network& network, OriginFlows given, Control& control) {
  require_fit(network, given);
  Walker walker(network, control);
  PathFlows paths;
  double* flow = given.flows.data();
  for (Index i = 0; i < given.origins.size(); ++i) {
    if (i > 0 && given.origins[i] != given.origins[i - 1]) flow += network.links();
    walker.mark(given.origins[i], true);
    double left = given.amounts[i];
    while (left > 0 && left > kNegligible * given.amounts[i] && walker.walk(given.ends[i], flow)) {
      paths.demands.push_back(i);
      paths.amounts.push_back(walker.drain(0, left, flow));
      paths.links.insert(paths.links.end(), walker.trail.rbegin(), walker.trail.rend());
      paths.starts.push_back(count_of(paths.links));
      left -= paths.amounts.back();
    }
    walker.mark(given.origins[i], false);
  }
  return paths;
}

}  // namespace congtax
