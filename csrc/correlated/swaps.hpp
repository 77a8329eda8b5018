// Swap regrets, and the separation oracle of Jiang and Leyton-Brown.
//
// A member is one agent with a choice; agents with one action are background load. A profile gives
// each member an action, counted from 0. A swap (i, j, k) is "member i takes k when told j". Swaps
// are numbered by member, then j, then k, with j = k included and always worth 0.
#pragma once

#include "allocation/charge.hpp"
#include "model/game.hpp"

namespace congtax {

class Swaps {
 public:
  Swaps(const Game& game, const Charge& charge);  // the game's actions must be listed

  Index members() const { return count_of(members_); }
  std::size_t size() const { return swaps_; }

  // What each swap would gain in this profile.
  std::vector<double> regrets(const std::vector<Index>& profile) const;
  // A profile whose regrets, weighted by `weights` ≥ 0, sum to at most 0. The weights make a Markov
  // chain on each member's actions, and under the product of the stationary laws that sum has mean
  // 0. Members are fixed one at a time without letting the mean rise above 0. Where that leaves a
  // choice, `prefer_cheap` members take their cheapest action and others lower the mean most.
  // `near` picks among the stationary laws, and the seed orders the members.
  std::vector<Index> separate(const std::vector<double>& weights, const std::vector<Index>& near,
                              bool prefer_cheap, std::uint64_t seed) const;

 private:
  struct Member {
    std::vector<Index> reach;  // the resources that any of its actions uses
    std::vector<double> fixed;
    std::vector<char> used;  // by action, then by position in `reach`
    std::size_t first_swap;

    Index actions() const { return count_of(fixed); }
    int uses(Index action, Index at) const { return used[action * reach.size() + at]; }
  };
  void check(const std::vector<Index>& profile) const;

  std::vector<Member> members_;
  std::vector<std::vector<double>> charges_;  // of each resource in reach, by its load of members
  std::size_t swaps_ = 0;
};

}  // namespace congtax
