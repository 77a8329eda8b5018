#include "cluster/search/ordering.hpp"

#include <set>
#include <utility>

namespace congtax::cluster {
namespace {

constexpr double kSearchedMembers = 200, kSearchSteps = 2e6;

class Orderer {
 public:
  Orderer(const Moves& moves, const Placement& placement, const FormerDemands& former)
      : placement_(placement), width_(placement.cluster().width()) {
    const Cluster& cluster = placement.cluster();
    const auto machine = [&](Moves::Place place) {
      return place.size ? site(cluster.machine_names.lookup(moves.names[place.first])) : kNoIndex;
    };
    for (const Moves::Row& row : moves.rows) {
      if (!row.to.size) {
        ordered.push_back(row);
        continue;
      }
      const Name& name = moves.names[row.agent];
      const std::vector<double>& demand =
          cluster.shapes()[cluster.jobs()[cluster.job_names.find(name)].shape].demand;
      const auto old = former.find(name);
      const Span<double> freed =
          old == former.end() ? Span<double>(demand) : Span<double>(old->second);
      const Hop hop{row, machine(row.from), machine(row.to), freed, demand};
      (row.from.size ? hops_ : starts_).push_back(hop);
    }
    // Back from the end to where the migrations begin.
    for (const Hop& hop : starts_) add(rooms_, hop.to, hop.taken, hop.row.count);
    for (Index h = 0; h < hops_.size(); ++h) apply(h, -std::exchange(hops_[h].row.count, 0));
  }

  bool run() {
    make_safe_moves();
    while (left() > kSearchedMembers && make_any_moves()) make_safe_moves();
    const bool found = left() == 0 || (left() <= kSearchedMembers && search());
    while (!found && make_any_moves()) {
    }
    for (const auto& [h, count] : made_) (ordered.emplace_back(hops_[h].row)).count = count;
    for (const std::vector<Hop>* rest : {&hops_, &starts_}) {
      for (const Hop& hop : *rest) {
        if (hop.row.count > 0) ordered.push_back(hop.row);
      }
    }
    return left() == 0;
  }

  std::vector<Moves::Row> ordered;

 private:
  struct Hop {
    Moves::Row row;  // its count is what is still to move
    Index from, to;  // sites, which number the machines that take part
    Span<double> freed, taken;
  };

  // A machine that is overfull at the end may be as full on the way.
  Index site(Index m) {
    if (m == kNoIndex) return kNoIndex;
    const auto [known, is_new] = sites_.try_emplace(m, count_of(sites_));
    for (Index d = 0; d < width_ && is_new; ++d) {
      const double slack = placement_.cluster().capacity(m)[d] * kLoadTolerance / 4;
      rooms_.push_back(std::max(placement_.room(m, d), 0.0) + slack);
      incoming_.push_back(0);
    }
    return known->second;
  }

  void add(std::vector<double>& values, Index at, Span<double> demand, double count) const {
    for (std::size_t d = 0; d < demand.size() && at != kNoIndex; ++d)
      values[at * width_ + d] += count * demand[d];
  }

  void apply(Index h, double count) {
    Hop& hop = hops_[h];
    hop.row.count -= count;
    add(rooms_, hop.from, hop.freed, count);
    add(rooms_, hop.to, hop.taken, -count);
    add(incoming_, hop.to, hop.taken, -count);
  }
  void make(Index h, double count) { apply(h, count), made_.emplace_back(h, count); }
  void undo_to(std::size_t size) {
    for (; made_.size() > size; made_.pop_back()) apply(made_.back().first, -made_.back().second);
  }

  double left() const {
    double count = 0;
    for (const Hop& hop : hops_) count += hop.row.count;
    return count;
  }
  double fitting(const Hop& hop) const {
    double count = hop.row.count;
    for (std::size_t d = 0; d < hop.taken.size(); ++d) {
      if (hop.taken[d] > 0)
        count = std::min(count, std::floor(rooms_[hop.to * width_ + d] / hop.taken[d]));
    }
    return std::max(count, 0.0);
  }
  bool is_safe(const Hop& hop) const {
    for (std::size_t d = 0, at = hop.to * width_; d < hop.taken.size(); ++d, ++at) {
      if (hop.taken[d] > 0 && incoming_[at] > rooms_[at]) return false;
    }
    return true;
  }

  void make_safe_moves() {
    for (std::size_t before = kNoIndex; before != made_.size();) {
      before = made_.size();
      steps_ += count_of(hops_);
      for (Index h = 0; h < hops_.size(); ++h) {
        if (hops_[h].row.count > 0 && is_safe(hops_[h])) make(h, hops_[h].row.count);
      }
    }
  }

  bool make_any_moves() {
    const std::size_t before = made_.size();
    for (Index h = 0; h < hops_.size(); ++h) {
      if (const double count = fitting(hops_[h]); count > 0) make(h, count);
    }
    return made_.size() > before;
  }

  bool search() {
    std::vector<std::pair<Index, double>> state;
    for (Index h = 0; h < hops_.size(); ++h) {
      if (hops_[h].row.count > 0) state.emplace_back(h, hops_[h].row.count);
    }
    if (state.empty()) return true;
    if (steps_ > kSearchSteps || !failed_.insert(state).second) return false;
    const std::size_t before = made_.size();
    for (const auto& [h, count] : state) {
      if (fitting(hops_[h]) == 0) continue;
      make(h, 1);
      make_safe_moves();
      if (search()) return true;
      undo_to(before);
    }
    return false;
  }

  const Placement& placement_;
  const std::size_t width_;
  std::vector<Hop> hops_, starts_;
  std::unordered_map<Index, Index> sites_;
  std::vector<double> rooms_, incoming_;  // a row for each site; the second is what must still come
  std::vector<std::pair<Index, double>> made_;
  std::set<std::vector<std::pair<Index, double>>> failed_;
  double steps_ = 0;
};

}  // namespace

void put_in_order(Moves& moves, const Placement& placement, const FormerDemands& former) {
  Orderer orderer(moves, placement, former);
  moves.in_order = orderer.run();
  moves.rows = std::move(orderer.ordered);
}

}  // namespace congtax::cluster
