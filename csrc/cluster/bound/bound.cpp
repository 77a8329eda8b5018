#include "cluster/bound/bound.hpp"

#include <numeric>

namespace congtax::cluster {
namespace {

constexpr double kRoundingError = 1e-14 + kLoadTolerance;  // of a term
constexpr double kPairsPerChange = 80;                     // of a shape and a class
constexpr double kPairsPerCell = 4;                        // as much work as a machine's dimension
constexpr int kScalingSteps = 6;
constexpr double kLargestFactor = 4;

}  // namespace

Bound::Bound(const Cluster& cluster, MachineClasses classes, std::vector<double> prices)
    : cluster_(&cluster),
      classes_(std::move(classes)),
      width_(cluster.width()),
      prices_(std::move(prices)),
      least_(cluster.shapes().size(), NAN) {
  for (Index s = 0; s < least_.size(); ++s) renew_shape(s);
  for (Index m = 0; m < classes_.of_machine.size(); ++m) renew_machine(m);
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
}

void Bound::renew_machine(Index m) {
  const RealCurve& curve = cluster_->curve();
  const Index k = classes_.of_machine[m];
  double earned = 0, offered = 0;
  for (Index d = 0; d < width_ && k != kNoIndex; ++d) {
    const double capacity = cluster_->capacity(m)[d], whole = prices_[k * width_ + d] * capacity;
    const double share = curve.favourite(whole, capacity > 0, 0);
    earned += whole * share * (1 + kRoundingError) - curve.total(share);
    offered += whole;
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
  while (!stale_shapes_.empty()) renew_shape(stale_shapes_.pop());
}

double Bound::value() {
  take_in_edits();
  const bool refuted = needed_.total() > offered_.total() * (1 + 2 * kRoundingError);
  if (refuted || stranded_.total() > 0) return kInfinity;
  return std::max((paid_.total() - earned_.total()).value(), 0.0);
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
