#include "session/listed/live_flow.hpp"

#include <queue>

namespace congtax::live {
namespace {

constexpr double kFlowWideError = 1e-27, kRoughError = 1e-13;  // of a price, as a share of it
constexpr double kBarrierHeadroom = 1024, kLargestBarrier = 1e295;
constexpr double kRaises = 64;  // for each resource, when prices are found for an allocation

bool below(Wide a, Wide b) {
  return a < b && (b - a).value() > kFlowWideError * (std::abs(a.value()) + std::abs(b.value()));
}
bool has_room(const Option& option) { return option.amounts[kIdeal] < option.room(); }

}  // namespace

// What the user who makes the load this large adds.
Wide LiveFlow::step(Index r, double load) {
  if (load == 0) return 0;
  const Wide added = roster_.resources[r].curve->wide_marginal(load);
  largest_ = std::max(largest_, added.value());
  return load > roster_.limit(r) ? added + barrier_ : added;
}

void LiveFlow::set_price(Index r, Wide price) {
  roster_.prices[r] = std::max((prices_[r] = price).value(), 0.0);
}

template <class Visit>
void LiveFlow::for_each_held(const Group& group, Visit visit) {
  if (group.latest && group.latest->amounts[kIdeal] == group.count) return visit(*group.latest);
  for (Option& option : roster_.groups[group.options[0].group].options) {
    if (option.amounts[kIdeal] > 0) visit(option);
  }
}

void LiveFlow::grow() {
  prices_.resize(roster_.resources.size());
  labels_.resize(roster_.resources.size());
}

void LiveFlow::raise_barrier() {
  const double needed =
      std::min(4 * (roster_.names.size() + 2.0) * largest_, kLargestBarrier / kBarrierHeadroom / 2);
  if (barrier_ >= needed) return;
  barrier_ = std::ldexp(2 * kBarrierHeadroom, std::ilogb(needed));
  for (const Index r : roster_.overloaded(kIdeal)) roster_.changed_resources.add(r);
}

// The least prices above the rough ones that suit the allocation, by Bellman and Ford's method. If
// it is not optimal, the raises run into a resource's next cost, and `repair` takes it from there.
void LiveFlow::restart() {
  grow();
  const std::vector<Index> all = roster_.names.in_order();
  for (const Group& group : roster_.groups) {
    for (const Option& option : group.options)
      largest_ = std::max(largest_, option.room() > 0 ? 2 * std::abs(option.fixed) : 0);
  }
  for (const Index r : all) next(r);
  raise_barrier();
  SlotQueue queue;
  for (const Index r : all) {
    prices_[r] = std::clamp<Wide>(roster_.prices[r] * (1 - kRoughError), last(r),
                                  std::max(last(r), next(r)));
    roster_.changed_resources.add(r);
    queue.add(r);
  }
  const auto raise_rivals = [&](const Option& held) {
    for (const Option& rival : roster_.groups[held.group].options) {
      if (!rival.width || !has_room(rival) || !below(quote(rival), quote(held))) continue;
      const Index r = rival.first->resource;
      const Wide price = std::min(quote(held) - rival.fixed, next(r));
      if (price > prices_[r]) prices_[r] = price, queue.add(r);
    }
  };
  for (const Index g : roster_.agents.in_order()) {
    for_each_held(roster_.groups[g], raise_rivals);
    roster_.changed_groups.add(g);
  }
  for (double left = kRaises * count_of(all); left > 0 && !queue.empty(); --left) {
    for (const User& user : roster_.resources[queue.pop()].users) {
      if (user.option->amounts[kIdeal] > 0) raise_rivals(*user.option);
    }
  }
  for (const Index r : all) set_price(r, prices_[r]);
}

// At its old price, everyone might rush in. So it starts at one that draws nobody, and is then
// filled one path at a time.
void LiveFlow::reopen(Index r) {
  for (const User& user : roster_.resources[r].users) {
    if (!has_room(*user.option)) continue;
    for_each_held(roster_.groups[user.option->group], [&](const Option& held) {
      const bool elsewhere = !held.width || held.first->resource != r;
      if (elsewhere && quote(*user.option) < quote(held))
        set_price(r, quote(held) - user.option->fixed);
    });
    roster_.changed_groups.add(user.option->group);
  }
  roster_.changed_resources.add(r);
}

// Puts every member on the cheapest action with room, whatever that does to the resources.
void LiveFlow::settle(Index g) {
  Group& group = roster_.groups[g];
  for (const Option& option : group.options)
    largest_ = std::max(largest_, option.room() > 0 ? 2 * std::abs(option.fixed) : 0);
  while (true) {
    Option *cheapest = nullptr, *dearest = nullptr;
    for (Option& option : group.options) {
      if (has_room(option) && (!cheapest || quote(option) < quote(*cheapest))) cheapest = &option;
      if (option.amounts[kIdeal] > 0 && (!dearest || quote(option) > quote(*dearest)))
        dearest = &option;
    }
    if (!cheapest) return;
    const double room = cheapest->room() - cheapest->amounts[kIdeal],
                 missing = group.count - group.placed[kIdeal];
    if (missing > 0) {
      roster_.shift(kIdeal, *cheapest, std::min(missing, room));
    } else if (!below(quote(*cheapest), quote(*dearest))) {
      return;
    } else if (cheapest->width && roster_.load(kIdeal, cheapest->first->resource) == 0) {
      const Index r = cheapest->first->resource;  // nobody is there to mind a higher price
      const Wide raised = quote(*dearest) - cheapest->fixed;
      if (raised <= prices_[r]) return;  // they differ by rounding alone
      set_price(r, raised);
      roster_.changed_resources.add(r);
    } else {
      const double amount = std::min(dearest->amounts[kIdeal], room);
      roster_.shift(kIdeal, *dearest, -amount);
      roster_.shift(kIdeal, *cheapest, amount);
    }
  }
}

// Takes one member off the root, or brings one to it, along the cheapest path; or finds that moving
// its price is cheaper. Of paths that tie, it takes the one found first, which has few moves.
void LiveFlow::search(Index root, bool shed) {
  struct Entry {
    Wide distance;
    Index order, resource;
    bool operator<(const Entry& other) const {
      return distance != other.distance ? distance > other.distance : order > other.order;
    }
  };
  const auto end_at = [&](Index r) {
    return std::max<Wide>(shed ? next(r) - prices_[r] : prices_[r] - last(r), 0);
  };
  const auto far_end = [&](const Label& label) { return shed ? label.to : label.from; };
  Label best{shed ? last(root) - prices_[root] : prices_[root] - next(root)};
  std::priority_queue<Entry> queue;
  std::vector<Index> reached{root};
  Index pushed = 0;
  labels_[root].distance = 0;
  queue.push({0, pushed, root});
  while (!queue.empty() && queue.top().distance < best.distance) {
    const Entry at = queue.top();
    queue.pop();
    if (at.distance > labels_[at.resource].distance) continue;
    const auto relax = [&](Option& from, Option& to) {
      const Label label{at.distance + std::max<Wide>(quote(to) - quote(from), 0), &from, &to};
      if (label.distance >= best.distance) return;
      if (!far_end(label)->width) return void(best = label);
      const Index r = far_end(label)->first->resource;
      if (label.distance >= labels_[r].distance) return;
      if (labels_[r].distance == kInfinity) reached.push_back(r);
      labels_[r] = label;
      queue.push({label.distance, ++pushed, r});
      if (const Wide whole = label.distance + end_at(r); whole < best.distance)
        best = {whole, &from, &to};
    };
    const std::vector<User>& users = roster_.resources[at.resource].users;
    for (std::size_t i = 0; i < users.size() && at.distance < best.distance; ++i) {
      Option& here = *users[i].option;
      if (shed && here.amounts[kIdeal] > 0) {
        for (Option& other : roster_.groups[here.group].options) {
          if (&other != &here && has_room(other)) relax(here, other);
        }
      } else if (!shed && has_room(here)) {
        for_each_held(roster_.groups[here.group], [&](Option& other) { relax(other, here); });
      }
    }
  }
  for (const Index r : reached) {
    const Wide slack = best.distance - labels_[r].distance;
    if (slack > 0) set_price(r, shed ? prices_[r] + slack : prices_[r] - slack);
  }
  if (!best.from)
    set_price(root, shed ? last(root) : next(root));  // without the rounding of the sum
  for (Label move = best; move.from;
       move = labels_[(shed ? move.from : move.to)->first->resource]) {
    roster_.shift(kIdeal, *move.from, -1);
    roster_.shift(kIdeal, *move.to, 1);
  }
  for (const Index r : reached) labels_[r] = {};
}

bool LiveFlow::repair(double paths, Control& control) {
  grow();
  while (!roster_.reopened.empty()) {
    if (const Index r = roster_.reopened.pop(); roster_.names.holds(r)) reopen(r);
  }
  while (!roster_.changed_groups.empty()) {
    if (const Index g = roster_.changed_groups.pop(); roster_.agents.holds(g)) settle(g);
  }
  SlotQueue& queue = roster_.changed_resources;
  for (raise_barrier(); !queue.empty(); raise_barrier()) {
    const Index r = *queue.begin();
    const bool shed = roster_.names.holds(r) && below(prices_[r], last(r));
    if (!shed && !(roster_.names.holds(r) && below(next(r), prices_[r]))) {
      queue.pop();
      continue;
    }
    if (--paths < 0 || control.stopped()) return false;
    search(r, shed);
  }
  return true;
}

}  // namespace congtax::live
