#include "cluster/search/room.hpp"

#include "cluster/search/rebuild.hpp"

namespace congtax::cluster {
namespace {

// Machines tried for a member that needs room, in a quick search and in a thorough one; for one
// that has a place; and for one that is evicted.
constexpr std::size_t kHosts = 8, kThoroughHosts = 48, kSwapHosts = 2, kChainHosts = 3;
constexpr std::size_t kEvicteesTried = 12, kChainsTried = 2;
constexpr int kLongestChain = 2;
constexpr Index kRebuilds = 16, kThoroughRebuilds = 64;
constexpr double kQuickPasses = 300, kThoroughPasses = 10'000;  // over the machines, for one member
// Each eviction counts as this share of what is at stake, so that fewer are better.
constexpr double kEvictionShare = 0.02;

}  // namespace

Change MoveFinder::charged(Change change) const {
  change.cost += penalty_ * change.migrations;
  return change;
}

bool MoveFinder::is_needy(Index member) const {
  return placement_[member].at == kWaiting || placement_.leaving(member).excess < 0;
}

// A machine with room, the member's home, or waiting.
MoveFinder::Target MoveFinder::best_target(Index member) {
  Target best{kUnplaced, {kInfinity}};
  const Index at = placement_[member].at, home = placement_.home(member);
  const auto offer = [&](Index place) {
    const Change change = charged(placement_.joining(member, place));
    if (change < best.change) best = {place, change};
  };
  if (at != kWaiting && placement_.allows(member, kWaiting)) offer(kWaiting);
  if (const Index m = scan_.best(member).machine; m != kNoIndex) offer(m);
  if (home != kNoIndex && home != at && placement_.has_room(home, member) &&
      placement_.allows(member, home) &&
      !std::count(scan_.reserved.begin(), scan_.reserved.end(), home))
    offer(home);
  best.change += charged(placement_.leaving(member));
  return best;
}

void MoveFinder::step(Index member, Index to) {
  total_ += charged(placement_.leaving(member) + placement_.joining(member, to));
  placement_.move(member, to);
}

void MoveFinder::consider() {
  if (!total_.improves() || !placement_.is_legal_since(first_)) return;
  clipped |= total_.migrations > migrations_left;
  if (total_.migrations > migrations_left ||
      (!best_.steps.empty() && !(total_.for_each_migration() < best_.change.for_each_migration())))
    return;
  const std::vector<Step>& journal = placement_.journal();
  best_.change = total_;
  best_.steps.assign(journal.begin() + static_cast<std::ptrdiff_t>(first_), journal.end());
}

// Whether the steps so far and this one could still lead to a better move than the best.
bool MoveFinder::is_worth(const Change& more) {
  Change hope = total_ + more + prize_;
  if (!hope.improves()) return false;
  clipped |= hope.migrations > migrations_left;
  return hope.migrations <= migrations_left &&
         (best_.steps.empty() || hope.for_each_migration() < best_.change.for_each_migration());
}

// Moves off the machine whoever frees most of what the newcomer lacks, for the least.
bool MoveFinder::evict_one(Index m, Index newcomer, int depth) {
  std::vector<std::tuple<double, bool, Index, Index>> candidates;
  for (const Resident& who : placement_.residents(m)) {
    const double cover = placement_.relief(m, newcomer, who);
    if (cover > 0 && who.shape != placement_[newcomer].shape)
      candidates.emplace_back(-cover, placement_.home(who.member) == m, who.shape, who.member);
  }
  std::sort(candidates.begin(), candidates.end());

  const double unit = kEvictionShare * prize_.size + Change::kTie;
  std::tuple<double, Index, Index> best{kInfinity, kNoIndex, kUnplaced};
  std::vector<std::pair<double, Index>> stuck;  // that found no machine with room
  std::size_t tried = 0;
  for (std::size_t i = 0; i < candidates.size(); ++i) {
    const auto [cover, at_home, shape, member] = candidates[i];
    if (i > 0 && std::get<2>(candidates[i - 1]) == shape) continue;
    if (unit / -cover >= std::get<0>(best)) break;
    if (tried >= kEvicteesTried && std::get<0>(best) < kInfinity) break;
    if (!is_worth(charged(placement_.leaving(member)))) continue;
    ++tried;
    const Target target = best_target(member);
    if (!is_machine(target.place)) stuck.emplace_back(-cover, member);
    if (target.change.excess == kInfinity || !is_worth(target.change)) continue;
    const double rank = (std::max(target.change.cost, 0.0) + unit) / -cover;
    best = std::min(best, {rank, member, target.place});
  }
  // A chain has at least two migrations, and is tried where that could be the better way.
  for (std::size_t i = 0; depth > 0 && i < std::min(stuck.size(), kChainsTried); ++i) {
    const auto [cover, member] = stuck[i];
    if (3 * unit / cover >= std::get<0>(best) || scan_.passes > last_pass_) break;
    for (const Index host : scan_.nearest(member, kChainHosts)) {
      const std::size_t steps = placement_.journal().size();
      const Change before = total_;
      if (make_room(member, host, depth - 1) &&
          (total_.cost - before.cost + unit) / cover < std::get<0>(best))
        return true;
      placement_.undo_to(steps);
      total_ = before;
    }
  }
  if (std::get<0>(best) == kInfinity) return false;
  step(std::get<1>(best), std::get<2>(best));
  return true;
}

// Clears enough of the machine and puts the member there. On failure the caller undoes the steps.
bool MoveFinder::make_room(Index member, Index m, int depth) {
  scan_.reserved.push_back(m);
  bool cleared = true;
  while (cleared && !placement_.has_room(m, member)) cleared = evict_one(m, member, depth);
  scan_.reserved.pop_back();
  cleared = cleared && placement_.allows(member, m);  // those who left may have changed that
  if (cleared) step(member, m);
  return cleared;
}

void MoveFinder::try_hosts(Index member, std::size_t hosts, int depth) {
  const Change leaving = charged(placement_.leaving(member));
  for (const Index m : scan_.nearest(member, hosts)) {
    total_ = {};
    prize_ = leaving;
    if (leaving.excess < 0 && placement_[member].at != kWaiting) {
      step(member, kUnplaced);
      prize_ = {0, 0, 0, leaving.size};
    }
    const bool had_room = placement_.has_room(m, member);
    if (make_room(member, m, depth)) consider();
    // Where it had room, one of those there may gain by taking its place, or another.
    const std::vector<Resident> others =
        had_room ? placement_.residents(m) : std::vector<Resident>();
    for (std::size_t i = 0; i < std::min(others.size(), kEvicteesTried); ++i) {
      if (others[i].shape == placement_[member].shape) continue;
      const Target target = best_target(others[i].member);
      if (!(total_ + target.change).improves()) continue;
      const Change before = total_;
      step(others[i].member, target.place);
      consider();
      placement_.undo_to(placement_.journal().size() - 1);
      total_ = before;
    }
    placement_.undo_to(first_);
    if (scan_.passes > last_pass_) break;
  }
}

// The same member gets the same attempts, so that a move which was weighed is found again.
void MoveFinder::try_rebuilding(Index member) {
  Rebuilder rebuilder(placement_, scan_, true);
  Random random(member, 8);
  for (Index i = 0; i < (thorough ? kThoroughRebuilds : kRebuilds); ++i) {
    const bool legal = rebuilder.attempt(member, random);
    const std::vector<Step> steps(
        placement_.journal().begin() + static_cast<std::ptrdiff_t>(first_),
        placement_.journal().end());
    placement_.undo_to(first_);
    if (!legal) continue;
    total_ = {};
    for (const Step& made : steps) step(made.member, made.to);
    consider();
    placement_.undo_to(first_);
  }
}

const Move& MoveFinder::best(Index member) {
  best_.change = {};
  best_.steps.clear();
  clipped = placement_.leaving(member).migrations > migrations_left;
  if (clipped) return best_;
  const Target target = best_target(member);
  if (target.change.improves())
    best_ = {target.change, {{member, placement_[member].at, target.place}}};
  first_ = placement_.journal().size();
  last_pass_ = scan_.passes + (thorough ? kThoroughPasses : kQuickPasses);
  if (!is_needy(member)) {
    if (swaps && best_.steps.empty()) try_hosts(member, kSwapHosts, 0);
    return best_;
  }
  const auto sends_to_wait = [&] {
    return best_.steps.empty() || std::any_of(best_.steps.begin(), best_.steps.end(),
                                              [](const Step& made) { return made.to == kWaiting; });
  };
  for (int depth = 0;
       depth <= kLongestChain && (thorough || sends_to_wait()) && scan_.passes <= last_pass_;
       ++depth)
    try_hosts(member, thorough ? kThoroughHosts : kHosts, depth);
  if (placement_.cluster().services().size() > 0 && best_.steps.empty()) try_rebuilding(member);
  return best_;
}

Change MoveFinder::weigh(const std::vector<Step>& steps) {
  const std::size_t before = placement_.journal().size();
  total_ = {};
  for (const auto& [member, from, to, cards] : steps) {
    if (!placement_.holds(member) || placement_[member].at != from ||
        (to != kUnplaced && !placement_.allows(member, to))) {
      total_ = {kInfinity};
      break;
    }
    if (steps.size() == 1)
      return charged(placement_.leaving(member) + placement_.joining(member, to));
    step(member, to);
  }
  if (!placement_.is_legal_since(before)) total_ = {kInfinity};
  placement_.undo_to(before);
  return total_;
}

}  // namespace congtax::cluster
