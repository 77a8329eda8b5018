#include "correlated/swaps.hpp"

#include <map>
#include <numeric>

#include "base/error.hpp"
#include "base/random.hpp"

namespace congtax {
namespace {

// A stationary law of the chain with these n × n rates, by Grassmann, Taksar and Heyman's
// elimination, which never subtracts. It is the point `preferred` if nothing leaves that state.
std::vector<double> stationary(const double* rates, Index n, Index preferred) {
  const auto state = [&](Index j) { return (preferred + 1 + j) % n; };
  std::vector<double> q(std::size_t{n} * n), law(n), out(n);
  for (Index j = 0; j < n; ++j) {
    for (Index k = 0; k < n; ++k) q[j * n + k] = rates[state(j) * n + state(k)];
  }
  Index closed = n - 1;
  for (; closed > 0; --closed) {
    const double* row = &q[closed * n];
    out[closed] = std::accumulate(row, row + closed, 0.0);
    if (out[closed] == 0) break;
    for (Index j = 0; j < closed; ++j) {
      for (Index k = 0; k < closed; ++k) q[j * n + k] += q[j * n + closed] * (row[k] / out[closed]);
    }
  }
  law[state(closed)] = 1;
  for (Index k = closed + 1; k < n; ++k) {
    double in = 0;
    for (Index j = closed; j < k; ++j) in += law[state(j)] * q[j * n + k];
    for (double& share : law) share *= out[k] / (in + out[k]);
    law[state(k)] = in / (in + out[k]);
  }
  return law;
}

}  // namespace

Swaps::Swaps(const Game& game, const Charge& charge) {
  if (!game.traits().lists_actions) throw InputError("swap regrets need listed actions");
  const Menu& menu = *game.menu();
  std::vector<double> background(game.resources());
  std::map<Index, Index> position;
  for (Index g = 0; g < game.groups(); ++g) {
    const Index first = menu.group_start[g], last = menu.group_start[g + 1];
    if (last - first == 1) {
      for (const Index r : menu.action(first)) background[r] += game.counts()[g];
      continue;
    }
    std::map<Index, Index> reach;
    for (Index a = first; a < last; ++a) {
      for (const Index r : menu.action(a)) reach.emplace(r, count_of(reach));
    }
    Member member{std::vector<Index>(reach.size()), {}, {}, 0};
    member.used.resize(reach.size() * (last - first));
    for (const auto& [r, at] : reach) {
      member.reach[at] = position.emplace(r, count_of(position)).first->second;
    }
    for (Index a = first; a < last; ++a) {
      member.fixed.push_back(menu.fixed(a));
      for (const Index r : menu.action(a)) member.used[(a - first) * reach.size() + reach[r]] = 1;
    }
    for (double placed = 0; placed < game.counts()[g]; ++placed) {
      member.first_swap = swaps_;
      swaps_ += std::size_t{last - first} * (last - first);
      members_.push_back(member);
    }
  }
  charges_.assign(position.size(), {0.0});
  for (const Member& member : members_) {
    for (const Index r : member.reach) charges_[r].push_back(0);
  }
  for (const auto& [r, at] : position) {
    std::vector<double>& table = charges_[at];
    for (Index x = 1; x < table.size(); ++x) table[x] = charge(r, background[r] + x);
    table.push_back(table.back());  // read only with a weight of 0
  }
}

void Swaps::check(const std::vector<Index>& profile) const {
  bool fits = profile.size() == members_.size();
  for (Index i = 0; fits && i < members(); ++i) fits = profile[i] < members_[i].actions();
  if (!fits) throw InputError("the profile does not fit the game");
}

std::vector<double> Swaps::regrets(const std::vector<Index>& profile) const {
  check(profile);
  std::vector<Index> loads(charges_.size());
  for (Index i = 0; i < members(); ++i) {
    const Member& m = members_[i];
    for (Index at = 0; at < m.reach.size(); ++at) loads[m.reach[at]] += m.uses(profile[i], at);
  }
  std::vector<double> gains(swaps_);
  for (Index i = 0; i < members(); ++i) {
    const Member& m = members_[i];
    const Index j = profile[i];
    for (Index k = 0; k < m.actions(); ++k) {
      double saved = m.fixed[j], paid = m.fixed[k];
      for (Index at = 0; at < m.reach.size(); ++at) {
        const Index r = m.reach[at];
        if (m.uses(j, at) > m.uses(k, at)) saved += charges_[r][loads[r]];
        if (m.uses(j, at) < m.uses(k, at)) paid += charges_[r][loads[r] + 1];
      }
      gains[m.first_swap + j * m.actions() + k] = saved - paid;
    }
  }
  return gains;
}

std::vector<Index> Swaps::separate(const std::vector<double>& weights,
                                   const std::vector<Index>& near, bool prefer_cheap,
                                   std::uint64_t seed) const {
  check(near);
  if (weights.size() != swaps_) throw InputError("the weights do not fit the game");
  std::vector<Index> order(members()), profile(members());
  Random random(seed, 0);
  for (Index i = 0; i < members(); ++i) {
    order[i] = i;
    std::swap(order[i], order[random.below(i + 1)]);
  }

  // Loads are Poisson-binomial. Going backwards, ahead[r].back()[x] becomes the mean charge at a
  // load of x plus that of the members passed so far; each is dropped as its member is fixed.
  std::vector<std::vector<std::vector<double>>> ahead;
  for (const std::vector<double>& table : charges_) ahead.push_back({table});
  for (Index turn = members(); turn-- > 0;) {
    const Member& m = members_[order[turn]];
    const std::vector<double> law =
        stationary(&weights[m.first_swap], m.actions(), near[order[turn]]);
    for (Index at = 0; at < m.reach.size(); ++at) {
      double chance = 0;
      for (Index j = 0; j < m.actions(); ++j) chance += law[j] * m.uses(j, at);
      std::vector<double> mean = ahead[m.reach[at]].back();
      for (Index x = 0; x + 1 < mean.size(); ++x) mean[x] += chance * (mean[x + 1] - mean[x]);
      mean.pop_back();
      ahead[m.reach[at]].push_back(std::move(mean));
    }
  }

  // A member that is not yet fixed adds 0 to the mean, whatever the others do, as its law is
  // stationary. The fixed ones weigh a resource's charge by `on` if they use it, else by `off`.
  std::vector<double> on(charges_.size()), off(charges_.size()), cost, mean;
  std::vector<Index> loads(charges_.size());
  double so_far = 0;
  for (const Index i : order) {
    const Member& m = members_[i];
    const Index n = m.actions();
    const double* rates = &weights[m.first_swap];
    cost = m.fixed;
    mean.assign(n, so_far);
    for (Index at = 0; at < m.reach.size(); ++at) {
      const Index r = m.reach[at];
      const double* before = &ahead[r].back()[loads[r]];
      const double* after = &ahead[r][ahead[r].size() - 2][loads[r]];
      for (Index j = 0; j < n; ++j) {
        const int u = m.uses(j, at);
        cost[j] += u * after[1];
        mean[j] += on[r] * (after[u] - before[0]) + off[r] * (after[u + 1] - before[1]);
      }
      ahead[r].pop_back();
    }
    for (Index j = 0; j < n; ++j) {
      for (Index k = 0; k < n; ++k) mean[j] += rates[j * n + k] * (cost[j] - cost[k]);
    }
    Index pick = static_cast<Index>(std::min_element(mean.begin(), mean.end()) - mean.begin());
    const double allowed = prefer_cheap ? std::max(mean[pick], 0.0) : mean[pick];
    for (Index j = 0; j < n; ++j) {
      if (mean[j] <= allowed && cost[j] < cost[pick]) pick = j;
    }
    profile[i] = pick;
    so_far = mean[pick];
    for (Index at = 0; at < m.reach.size(); ++at) {
      const int u = m.uses(pick, at);
      double& weight = (u ? on : off)[m.reach[at]];
      for (Index k = 0; k < n; ++k) weight += rates[pick * n + k] * (u - m.uses(k, at));
      loads[m.reach[at]] += u;
    }
  }
  return profile;
}

}  // namespace congtax
