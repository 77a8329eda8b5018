#include "cluster/bound/bound.hpp"

#include <numeric>
#include <utility>

namespace congtax::cluster {
namespace {

constexpr double kRoundingError = 1e-14 + kLoadTolerance;  // of a term
constexpr double kPairsPerChange = 80;                     // of a shape and a class
constexpr double kPairsPerCell = 4;                        // as much work as a machine's dimension
constexpr int kScalingSteps = 6;
constexpr double kLargestFactor = 4;
constexpr double kMostGrains = 1e4;  // in any one price or wait cost, unless all are whole

}  // namespace

double most_earned(const Cluster& cluster, Index m, const double* prices) {
  const RealCurve& curve = cluster.curve();
  double earned = 0;
  for (Index d = 0; d < cluster.width(); ++d) {
    const double capacity = cluster.capacity(m)[d], whole = prices[d] * capacity;
    const double share = curve.favourite(whole, capacity > 0, 0);
    earned += whole * share * (1 + kRoundingError) - curve.total(share);
  }
  return earned;
}

Bound::Bound(const Cluster& cluster, MachineClasses classes, std::vector<double> prices)
    : cluster_(&cluster),
      classes_(std::move(classes)),
      width_(cluster.width()),
      prices_(std::move(prices)),
      least_(cluster.shapes().size(), NAN) {
  holding_.resize(cluster.machines().size());
  sole_machines_.resize(least_.size(), kNoIndex);
  for (Index m = 0; m < classes_.of_machine.size(); ++m) renew_machine(m);
  for (Index s = 0; s < least_.size(); ++s) renew_shape(s);
}

Bound Bound::unpriced(const Cluster& cluster, Index most, Control& control) {
  MachineClasses classes(cluster, cluster.machines_in_service(), most, control);
  const double slope = cluster.curve().slope(0).price;
  std::vector<double> prices;
  for (Index k = 0; k < classes.size(); ++k) {
    for (Index d = 0; d < cluster.width(); ++d)
      prices.push_back(classes.largest(k, d) > 0 ? slope / classes.largest(k, d) : 0);
  }
  return {cluster, std::move(classes), std::move(prices)};
}

void Bound::note_shape(Index s) {
  stale_shapes_.add(s);
  if (s < least_.size() && cluster_->shapes()[s].members == 0) least_[s] = NAN;
}

double Bound::price(const Shape& shape, Index k) const {
  return std::inner_product(shape.demand.begin(), shape.demand.end(), prices_.data() + k * width_,
                            0.0);
}

// Members fill the cheapest machines, as far as the rules let them share one.
void Bound::renew_shape(Index s) {
  const Shape& shape = cluster_->shapes()[s];
  const double most = Rules::most_on_one(shape);
  double left = shape.members, paid = 0;
  const bool known = !std::isnan(least_[s]) && most == kInfinity;
  if (!known) least_[s] = shape.wait_cost;
  std::vector<std::pair<double, Index>> offers;
  for (Index k = 0; !known && k < classes_.size() && left > 0 && least_[s] > 0; ++k) {
    const double own = price(shape, k);
    if (own >= least_[s] || !classes_.allows(shape, k)) continue;
    if (most == kInfinity) least_[s] = own;
    if (most < kInfinity) offers.emplace_back(own, k);
  }
  std::sort(offers.begin(), offers.end());
  for (const auto& [own, k] : offers) {
    const double taken = std::min(left, most * classes_.counts[k]);
    paid += taken * own;
    left -= taken;
  }
  if (least_[s] < kInfinity) paid += left * least_[s];
  paid_.set(s, paid * (1 - kRoundingError));
  needed_.set(s, shape.wait_cost == kInfinity ? paid : 0);
  stranded_.set(s, least_[s] == kInfinity ? left : 0);
  if (shape.members == 0) least_[s] = NAN;
  if (shape.members > 0) refine_grain(shape.wait_cost);
  renew_sole_machine(s);
}

void Bound::renew_sole_machine(Index s) {
  const Index now =
      cluster_->has_prices() ? sole_machine(*cluster_, cluster_->shapes()[s]) : kNoIndex;
  const Index before = std::exchange(sole_machines_[s], now);
  if (now == before) return;
  if (before != kNoIndex) --holding_[before], renew_machine(before);
  if (now != kNoIndex) ++holding_[now], renew_machine(now);
}

// Euclid's algorithm, with remainders of the size of rounding taken for none.
void Bound::refine_grain(double cost) {
  if (cost == 0 || cost == kInfinity || cost == grain_ || std::isnan(grain_)) return;
  coarsest_ = std::max(coarsest_, cost);
  const bool whole = cost == std::floor(cost) && grain_ == std::floor(grain_);  // and so exact
  const double finest = whole ? 1 : coarsest_ / kMostGrains;
  double grain = cost;
  for (double rest = grain_; rest > finest / 2;)
    rest = std::abs(std::remainder(std::exchange(grain, rest), rest));
  if (!whole) grain = cost / std::nearbyint(cost / grain);
  const bool divides = std::abs(std::remainder(grain_, grain)) <= 4 * kEpsilon * grain_;
  grain_ = divides && grain >= finest && (grain_ == 0 || grain_ >= finest) ? grain : NAN;
}

double Bound::tie(double cost) const {
  const bool exact = has_grain() && grain_ == std::floor(grain_) && cost < kLastExactWhole;
  return exact ? std::min(kCostTie * cost, grain_ / 2) : kCostTie * cost;
}

double Bound::rounded_up(double bound) const {
  if (!has_grain() || !cluster_->has_prices()) return bound;
  const double grains = std::ceil(bound / grain_ * (1 - kRoundingError));
  return std::max(bound, grains * grain_ * (grain_ == std::floor(grain_) ? 1 : 1 - kLoadTolerance));
}

void Bound::renew_machine(Index m) {
  const Index k = classes_.of_machine[m];
  double earned = 0, offered = 0;
  if (k != kNoIndex) {
    const double *prices = prices_.data() + k * width_, price = Rules::opening_cost(*cluster_, m);
    earned = most_earned(*cluster_, m, prices) - price;
    if (price > 0 && holding_[m] == 0) earned = std::max(earned, 0.0);
    offered = std::inner_product(prices, prices + width_, cluster_->capacity(m), 0.0);
    refine_grain(price);
  }
  earned_.set(m, earned);
  offered_.set(m, offered);
}

void Bound::take_in_edits() {
  if (width_ != cluster_->width()) {
    std::vector<double> wider(std::size_t{classes_.size()} * cluster_->width());
    for (std::size_t at = 0; at < prices_.size(); ++at)
      wider[at / width_ * cluster_->width() + at % width_] = prices_[at];
    prices_ = std::move(wider);
    width_ = cluster_->width();
    classes_.follow_dimensions();
  }
  least_.resize(cluster_->shapes().size(), NAN);
  sole_machines_.resize(least_.size(), kNoIndex);
  holding_.resize(cluster_->machines().size());
  const bool machines_changed = !stale_machines_.empty();
  std::vector<Index> wider_classes;
  while (!stale_machines_.empty()) {
    const Index m = stale_machines_.pop(), k = classes_.follow_machine(m);
    if (k != kNoIndex) wider_classes.push_back(k);
    // A new class starts at the highest prices of the others, so that it lowers nobody's term.
    while (prices_.size() < classes_.size() * width_) {
      double highest = 0;
      for (std::size_t at = prices_.size() % width_; at < prices_.size(); at += width_)
        highest = std::max(highest, prices_[at]);
      prices_.push_back(highest);
    }
    renew_machine(m);
  }
  sort_distinct(wider_classes);
  for (const Index k : wider_classes) {
    for (Index s = 0; s < least_.size(); ++s) {
      const Shape& shape = cluster_->shapes()[s];
      if (shape.members > 0 && price(shape, k) < least_[s] && classes_.allows(shape, k)) {
        least_[s] = NAN;
        stale_shapes_.add(s);
      }
    }
  }
  for (Index s = 0; machines_changed && s < least_.size(); ++s) {
    if (sole_machines_[s] != kNoIndex) renew_sole_machine(s);
  }
  while (!stale_shapes_.empty()) renew_shape(stale_shapes_.pop());
}

double Bound::regret_of_waiting(Index s) {
  take_in_edits();
  const Shape& shape = cluster_->shapes()[s];
  if (shape.wait_cost == kInfinity) return kInfinity;
  return Rules::most_on_one(shape) < kInfinity
             ? 0
             : (shape.wait_cost - least_[s]) * (1 - kRoundingError);
}

double Bound::value_with(double regret) {
  take_in_edits();
  const bool refuted = needed_.total() > offered_.total() * (1 + 2 * kRoundingError);
  if (refuted || stranded_.total() > 0 || regret == kInfinity) return kInfinity;
  return rounded_up(std::max((paid_.total() - earned_.total() + regret).value(), 0.0));
}

std::vector<double> Bound::machine_prices() {
  take_in_edits();
  std::vector<double> rows;
  for (const Index m : cluster_->machines_in_service()) {
    for (Index d = 0; d < width_; ++d)
      rows.push_back(cluster_->capacity(m)[d] > 0 ? prices_[classes_.of_machine[m] * width_ + d]
                                                  : 0);
  }
  return rows;
}

// In turn, it starts from the prices held, and from one price for each dimension. It scales them
// until the machines would want, in all, the load that they have.
void Bound::follow_loads(const Placement& placement, double changes) {
  credit_ += kPairsPerChange * changes;
  const double cells = 1.0 * count_of(cluster_->machines()) * cluster_->width();
  if (credit_ <= 1.0 * count_of(cluster_->shapes()) * classes_.size() + kPairsPerCell * cells)
    return;
  const double before = value();
  const RealCurve& curve = cluster_->curve();
  const std::vector<double> totals = classes_.total_capacities();
  const std::vector<double> loads =
      classes_.add_up([&](Index m, Index d) { return placement.load(m, d); });
  std::vector<double> trial = prices_;
  const bool uniform = trials_++ % 2 == 0;
  for (std::size_t d = 0; d < width_; ++d) {
    const auto for_each_class = [&](auto visit) {
      for (std::size_t k = 0, at = d; k < classes_.size(); ++k, at += width_) {
        if (totals[at] > 0) visit(at, classes_.counts[k]);
      }
    };
    double carried = 0, capacity = 0, machines = 0;
    for_each_class([&](std::size_t at, double count) {
      carried += loads[at], capacity += totals[at], machines += count;
    });
    for_each_class([&](std::size_t at, double) {
      const double share = std::min(carried / capacity, 1 - kLoadTolerance);
      if (uniform) trial[at] = curve.slope(share).price * machines / capacity;
    });
    for (int step = 0; step < kScalingSteps; ++step) {
      double wanted = 0;
      for_each_class([&](std::size_t at, double count) {
        wanted += totals[at] * curve.favourite(trial[at] * totals[at] / count, 1, 0);
      });
      const double factor =
          wanted > 0 ? std::clamp(carried / wanted, 1 / kLargestFactor, kLargestFactor) : 1;
      for_each_class(
          [&](std::size_t at, double) { trial[at] *= step < 2 ? factor : std::sqrt(factor); });
    }
  }
  credit_ = 0;
  Bound tried(*cluster_, classes_, std::move(trial));
  tried.trials_ = trials_;
  if (tried.value() > before) *this = std::move(tried);
}

}  // namespace congtax::cluster
