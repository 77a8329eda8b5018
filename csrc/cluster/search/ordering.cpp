#include "cluster/search/ordering.hpp"

#include <set>
#include <utility>

namespace congtax::cluster {
namespace {

constexpr double kSearchedMembers = 200, kSearchSteps = 2e6;

class Orderer {
 public:
  Orderer(const Moves& moves, Placement& placement, const FormerDemands& former)
      : placement_(placement), cluster_(placement.cluster()), census_(placement.census()) {
    std::vector<Hop> starts;
    for (const Moves::Row& row : moves.rows) {
      const bool departs = row.to.first == kNoIndex, runs = row.from.size || row.to.size;
      const Hop hop = departs || !runs ? Hop{row} : hop_of(moves, row, former);
      const bool is_step =
          hop.shape && ((row.from.size && row.to.size) || is_balanced(cluster_, *hop.shape));
      if (!is_step && !row.to.size) ordered.push_back(row);
      if (is_step || row.to.size)
        (!is_step ? last_ : row.from.size ? hops_ : starts).push_back(hop);
    }
    if (!hops_.empty()) {
      for (std::vector<Hop>* list : {&hops_, &starts, &last_}) {
        for (Hop& hop : *list) list_cells(hop, list != &last_);
      }
    }
    first_start_ = count_of(hops_);
    hops_.insert(hops_.end(), starts.begin(), starts.end());
    // Back from the end to where the steps begin.
    for (const Hop& hop : hops_.empty() ? Span<Hop>() : Span<Hop>(last_)) {
      add(rooms_, hop.taken, hop.row.count);
      count(hop, -hop.row.count);
    }
    for (Index h = 0; h < hops_.size(); ++h) {
      apply(h, -std::exchange(hops_[h].row.count, 0));
      pending_.push_back(h);
    }
  }

  bool run() {
    make_safe_moves();
    while (left() > kSearchedMembers && make_any_moves()) make_safe_moves();
    const bool found = left() == 0 || (left() <= kSearchedMembers && search());
    while (!found && make_any_moves()) {
    }
    for (const auto& [h, count] : made_) (ordered.emplace_back(hops_[h].row)).count = count;
    for (const std::vector<Hop>* rest : {&hops_, &last_}) {
      for (const Hop& hop : *rest) {
        if (hop.row.count > 0) ordered.push_back(hop.row);
        if (!hops_.empty()) count(hop, hop.row.count);
      }
    }
    return left() == 0;
  }

  std::vector<Moves::Row> ordered;

 private:
  // A dimension or a device of a machine that takes part, and an amount of it.
  using Cells = std::vector<std::pair<Index, double>>;
  struct Hop {
    Moves::Row row;  // its count is what is still to move
    const Shape* shape = nullptr;
    const std::vector<double>* former = nullptr;  // what it needs until it moves
    Index from = kNoIndex, to = kNoIndex;         // machines
    Cells freed{}, taken{};
  };

  Hop hop_of(const Moves& moves, const Moves::Row& row, const FormerDemands& former) const {
    const auto machine = [&](Moves::Place place) {
      return place.size ? cluster_.machine_names.lookup(moves.names[place.first]) : kNoIndex;
    };
    const Name& name = moves.names[row.agent];
    const Shape& shape = cluster_.shapes()[cluster_.jobs()[cluster_.job_names.find(name)].shape];
    const auto old = former.find(name);
    return {row, &shape, old == former.end() ? &shape.demand : &old->second, machine(row.from),
            machine(row.to)};
  }

  // The first of its cells. What is overfull at the end may be as full on the way.
  Index site(Index m) {
    const auto [known, is_new] = sites_.try_emplace(m, count_of(rooms_));
    if (!is_new) return known->second;
    const auto add_cell = [&](double room, double capacity) {
      rooms_.push_back(std::max(room, 0.0) + capacity * kLoadTolerance / 4);
    };
    for (Index d = 0; d < cluster_.width(); ++d)
      add_cell(placement_.room(m, d), cluster_.capacity(m)[d]);
    const Rack rack = placement_.rack(m);
    rack.for_each_device(
        [&](double load, double size) { add_cell(size * (1 + kLoadTolerance / 2) - load, size); });
    incoming_.resize(rooms_.size());
    return known->second;
  }

  Cells cells_of(Index m, std::vector<double> demand, Cards cards) {
    Cells cells;
    const Index first = site(m);
    Shape shape;
    shape.demand = std::move(demand);
    shape.demand.resize(cluster_.width());
    for (Index d = 0; d < cluster_.width(); ++d) {
      if (shape.demand[d] > 0) cells.emplace_back(first + d, shape.demand[d]);
    }
    placement_.rack(m).for_each(shape, cards, [&](const Bank&, Index i, double amount) {
      cells.emplace_back(first + cluster_.width() + i, amount);
    });
    return cells;
  }

  // A start that comes last matters only on the machines of the others.
  void list_cells(Hop& hop, bool is_step) {
    if (hop.from != kNoIndex) hop.freed = cells_of(hop.from, *hop.former, hop.row.from.cards);
    if (hop.to != kNoIndex && (is_step || sites_.count(hop.to)))
      hop.taken = cells_of(hop.to, hop.shape->demand, hop.row.to.cards);
  }

  static void add(std::vector<double>& values, const Cells& cells, double count) {
    for (const auto& [cell, amount] : cells) values[cell] += count * amount;
  }

  void count(const Hop& hop, double members) {
    if (members == 0) return;
    if (hop.from != kNoIndex) census_.add(*hop.shape, hop.from, -static_cast<int>(members));
    if (hop.to != kNoIndex) census_.add(*hop.shape, hop.to, static_cast<int>(members));
  }

  void apply(Index h, double members) {
    Hop& hop = hops_[h];
    hop.row.count -= members;
    left_ -= members;
    add(rooms_, hop.freed, members);
    add(rooms_, hop.taken, -members);
    add(incoming_, hop.taken, -members);
    count(hop, members);
  }
  void make(Index h, double count) { apply(h, count), made_.emplace_back(h, count); }
  void undo_to(std::size_t size) {
    for (; made_.size() > size; made_.pop_back()) apply(made_.back().first, -made_.back().second);
  }

  double left() const { return left_; }
  bool is_ruled(const Hop& hop) const { return minds_domains(cluster_, *hop.shape); }
  double fitting(const Hop& hop) const {
    double count = hop.row.count;
    for (const auto& [cell, amount] : hop.taken)
      count = std::min(count, std::floor(rooms_[cell] / amount));
    if (count < 1 || !is_ruled(hop)) return std::max(count, 0.0);
    return ServiceRules::may_pass(census_, {*hop.shape, hop.from, hop.to});
  }
  bool is_safe(const Hop& hop) const {
    return !is_ruled(hop) && std::all_of(hop.taken.begin(), hop.taken.end(), [&](const auto& cell) {
      return incoming_[cell.first] <= rooms_[cell.first];
    });
  }

  void make_safe_moves() {
    for (std::size_t before = kNoIndex; before != made_.size();) {
      before = made_.size();
      steps_ += count_of(pending_);
      for (const Index h : pending_) {
        if (hops_[h].row.count > 0 && is_safe(hops_[h])) make(h, hops_[h].row.count);
      }
    }
  }

  // A start could take room that a migration needs first, so starts are tried only if none can go.
  // It is never undone.
  bool make_any_moves() {
    const std::size_t before = made_.size();
    bool migrated = false;
    for (const Index h : pending_) {
      if (h >= first_start_ && migrated) break;
      for (double count; (count = fitting(hops_[h])) > 0; migrated |= h < first_start_)
        make(h, count);
    }
    pending_.erase(std::remove_if(pending_.begin(), pending_.end(),
                                  [&](Index h) { return hops_[h].row.count == 0; }),
                   pending_.end());
    steps_ = 0;
    return made_.size() > before;
  }

  bool search() {
    std::vector<std::pair<Index, double>> state;
    for (const Index h : pending_) {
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
  const Cluster& cluster_;
  Census& census_;  // which is taken back to the beginning, and is as it was by the end
  std::vector<Hop> hops_, last_;
  std::vector<Index> pending_;  // hops, which may have been made since
  Index first_start_;           // among the hops
  double left_ = 0;             // members, in those
  std::unordered_map<Index, Index> sites_;
  std::vector<double> rooms_, incoming_;  // for each cell; the second is what must still come
  std::vector<std::pair<Index, double>> made_;
  std::set<std::vector<std::pair<Index, double>>> failed_;
  double steps_ = 0;
};

}  // namespace

void put_in_order(Moves& moves, Placement& placement, const FormerDemands& former) {
  Orderer orderer(moves, placement, former);
  moves.in_order = orderer.run();
  moves.rows = std::move(orderer.ordered);
}

}  // namespace congtax::cluster
