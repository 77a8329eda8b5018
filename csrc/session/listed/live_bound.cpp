#include "session/listed/live_bound.hpp"

#include "base/search.hpp"

namespace congtax::live {
namespace {

constexpr double kDoubleError = 1e-14;  // of a term, as a share of its parts
constexpr double kNotable =
    0.01;  // a price that moves by this share may change what its users want

constexpr double kLargestPrice = 1e250;

}  // namespace

double LiveBound::group_term(Index g) const {
  double least = kInfinity;
  for (const Option& option : roster_.groups[g].options) {
    if (option.room() == 0) continue;
    const double price = quote(roster_, option);
    least = std::min(least, price - kDoubleError * (price - option.fixed + std::abs(option.fixed)));
  }
  return roster_.agents.holds(g) ? roster_.groups[g].count * least : 0;
}

double LiveBound::resource_term(Index r) const {
  if (!roster_.names.holds(r)) return 0;
  const Resource& resource = roster_.resources[r];
  const double price = roster_.prices[r],
               most = std::max(std::min(roster_.limit(r), resource.reach.value()), 0.0);
  const bool whole = resource.fractional == 0;
  const double best =
      !whole ? resource.real().favourite(price, most, 0)
             : last_true(0, std::min(std::floor(most * (1 + kLoadTolerance)), kLastExactWhole / 2),
                         std::floor(roster_.load(kActual, r)),
                         [&](double x) { return resource.curve->marginal(x) < price; });
  if (whole && best == kLastExactWhole / 2) return -price * most * (1 + kLoadTolerance);
  return resource.total(best) - price * best * (1 + (whole ? kDoubleError : 2 * kLoadTolerance));
}

// Of the cost, just above a load or just below it.
double LiveBound::slope(Index r, double load, bool above) const {
  const Resource& resource = roster_.resources[r];
  const bool whole = resource.fractional == 0;
  if (above ? load + whole > roster_.limit(r) * (1 - kLoadTolerance * !whole)
            : roster_.excess(r, load) > 0)
    return kInfinity;
  if (!whole) return resource.real().slope(load).price;
  return load + above > 0 ? resource.curve->marginal(load + above) : 0;
}

// Returns the work done.
double LiveBound::reprice(Index r) {
  const double before = roster_.prices[r];
  double work = 1;
  bids_.clear();
  for (const User& user : roster_.resources[r].users) {
    const Group& group = roster_.groups[user.option->group];
    if (user.option->room() == 0) continue;
    std::pair<double, const Option*> rival{kInfinity, nullptr};
    for (const Option& option : group.options) {
      if (&option == user.option || option.room() == 0) continue;
      if (const double price = quote(roster_, option); price < rival.first)
        rival = {price, &option};
    }
    const double saving = rival.first - quote(roster_, *user.option);
    bids_.push_back({before + saving / user.use->size, group.count * user.use->size, user.option,
                     rival.second});
    work += count_of(group.uses);
  }
  std::sort(bids_.begin(), bids_.end(),
            [](const Bid& a, const Bid& b) { return a.price > b.price; });

  // The highest bids are taken while they cover their cost. The price then has a range, and one
  // from its middle leaves the neighbours most room to move.
  double load = 0, high = kInfinity, low = 0;
  for (const Bid& bid : bids_) {
    if (bid.price < slope(r, load + bid.load, false)) {
      low = std::max(bid.price, 0.0);
      break;
    }
    load += bid.load;
    high = bid.price;
  }
  low = std::max(low, slope(r, load, false));
  high = std::min(high, slope(r, load, true));
  const double after = high == kInfinity || high < low ? low : low + (high - low) / 2;
  if (!(after <= kLargestPrice) || after == before) return work;

  roster_.prices[r] = after;
  stale_resources_.add(r);
  const double step = std::abs(after - before);
  for (const Bid& bid : bids_) {
    stale_groups_.add(bid.option->group);
    if (step <= kNotable * after || std::abs(bid.price - after) > 2 * step) continue;
    for (const Option* option : {bid.option, bid.rival}) {
      for (const Use& use : *option) {
        if (use.resource != r) due_.add(use.resource);
      }
    }
  }
  return work;
}

void LiveBound::remake() {
  for (Index g = 0; g < roster_.groups.size(); ++g) stale_groups_.add(g);
  for (Index r = 0; r < roster_.resources.size(); ++r) stale_resources_.add(r);
}

void LiveBound::restart() {
  remake();
  roster_.changed_groups.clear();
  roster_.changed_resources.clear();
  due_.clear();
}

void LiveBound::catch_up(double work, Control& control) {
  roster_.reopened.clear();
  for (const Index r : roster_.touched) due_.add(r);
  while (!roster_.changed_groups.empty()) stale_groups_.add(roster_.changed_groups.pop());
  while (!roster_.changed_resources.empty()) stale_resources_.add(roster_.changed_resources.pop());
  // A resource with very many users leaves a debt, which later calls pay off first.
  for (credit_ += work; !due_.empty() && credit_ > 0 && !control.stopped();) {
    if (const Index r = due_.pop(); roster_.names.holds(r)) credit_ -= reprice(r);
  }
  credit_ = std::min(credit_, 0.0);
}

Wide LiveBound::value() {
  for (const Index g : stale_groups_) of_groups_.set(g, group_term(g));
  for (const Index r : stale_resources_) of_resources_.set(r, resource_term(r));
  stale_groups_.clear();
  stale_resources_.clear();
  return of_groups_.total() + of_resources_.total();
}

}  // namespace congtax::live
