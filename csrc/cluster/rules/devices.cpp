#include "cluster/rules/devices.hpp"

#include <sstream>
#include <utility>

namespace congtax::cluster {

Rack::Rack(const Cluster& cluster, Index m, const std::vector<double>& loads)
    : banks_(cluster.machines()[m].banks),
      size_(banks_.empty() ? 0 : banks_.end()[-1].first + banks_.end()[-1].count) {
  for (Index i = 0; i < size_; ++i) loads_[i] = i < loads.size() ? loads[i] : 0;
}

bool Rack::is_whole(const Bank& bank, double demand) {
  const double devices = demand / bank.size;
  return devices <= 1 ||
         std::abs(devices - std::nearbyint(devices)) <= kLoadTolerance / 4 * devices;
}

// One that runs there without fitting takes what there is.
Index Rack::taken(const Bank& bank, double demand) {
  if (demand <= bank.size) return demand > 0;
  return static_cast<Index>(
      std::min<double>(std::ceil(demand / bank.size * (1 - kLoadTolerance / 2)), bank.count));
}

bool Rack::suit(const Shape& shape, Cards cards) const {
  for (const Bank& bank : banks_) {
    if (static_cast<Index>(__builtin_popcountll(cards & all_of(bank))) !=
        taken(bank, shape.demand[bank.dimension]))
      return false;
    cards &= ~all_of(bank);
  }
  return cards == 0;
}

Cards Rack::emptiest(const Bank& bank, Index count) const {
  Cards cards = 0;
  for (; count > 0; --count) {
    Index best = kNoIndex;
    for (Index i = bank.first; i < bank.first + bank.count; ++i) {
      if (!(cards >> i & 1) && (best == kNoIndex || loads_[i] < loads_[best])) best = i;
    }
    cards |= Cards{1} << best;
  }
  return cards;
}

Cards Rack::choose(const Shape& shape) const {
  Cards cards = 0;
  for (const Bank& bank : banks_) {
    const double demand = shape.demand[bank.dimension],
                 most = bank.size * (1 + kLoadTolerance / 2) - demand;
    if (demand == 0) continue;
    Index best = kNoIndex;
    for (Index i = bank.first; i < bank.first + bank.count; ++i) {
      if (loads_[i] <= most && (best == kNoIndex || loads_[i] > loads_[best])) best = i;
    }
    cards |= best != kNoIndex ? Cards{1} << best : emptiest(bank, taken(bank, demand));
  }
  return cards;
}

std::vector<Cards> Rack::choices(const Shape& shape) const {
  std::vector<Cards> found{0};
  for (const Bank& bank : banks_) {
    const Index count = taken(bank, shape.demand[bank.dimension]);
    std::vector<Cards> own;
    if (count != 1) own.push_back(emptiest(bank, count));
    for (Index i = bank.first; i < bank.first + bank.count && count == 1; ++i) {
      if (std::find(loads_ + bank.first, loads_ + i, loads_[i]) == loads_ + i)
        own.push_back(Cards{1} << i);
    }
    for (const Cards so_far : std::exchange(found, {})) {
      for (const Cards more : own) found.push_back(so_far | more);
    }
  }
  return found;
}

void Rack::add(const Shape& shape, Cards cards, double sign) {
  for_each(shape, cards, [&](const Bank&, Index i, double amount) { loads_[i] += sign * amount; });
}

double Rack::overload(const Bank& bank) const {
  double sum = 0;
  for (Index i = bank.first; i < bank.first + bank.count; ++i)
    sum += congtax::overload(loads_[i], bank.size);
  return sum;
}

double Rack::excess() const {
  double sum = 0;
  for (const Bank& bank : banks_) {
    if (const double over = overload(bank); over > 0) sum += over / (bank.size * bank.count);
  }
  return sum;
}

std::optional<DeviceLists> list_devices(const Cluster& cluster, Index m, Cards cards) {
  if (m == kNoIndex || cluster.machines()[m].banks.empty()) return std::nullopt;
  DeviceLists lists;
  for (const Bank& bank : cluster.machines()[m].banks) {
    for (Index i = 0; i < bank.count; ++i) {
      if (cards >> (bank.first + i) & 1) lists[cluster.dimensions[bank.dimension]].push_back(i);
    }
  }
  return lists;
}

Cards find_devices(const Cluster& cluster, Index job, Index m, const DeviceLists& lists) {
  Cards cards = 0;
  std::size_t unknown = 0;
  for (const auto& [dimension, devices] : lists) {
    unknown += devices.size();
    for (const Bank& bank : cluster.machines()[m].banks) {
      for (const Index i : devices) {
        if (cluster.dimensions[bank.dimension] == dimension && i < bank.count)
          cards |= Cards{1} << (bank.first + i);
      }
    }
  }
  unknown -= static_cast<std::size_t>(__builtin_popcountll(cards));
  if (unknown > 0 || !Rack(cluster, m, {}).suit(cluster.shapes()[cluster.jobs()[job].shape], cards))
    throw InputError(cluster.job_names.describe(job) +
                     ": its devices are not as many as it takes of those of " +
                     cluster.machine_names.describe(m));
  return cards;
}

void require_whole_devices(const Cluster& cluster, const Name& job, const Shape& shape) {
  for (Index d = 0; d < cluster.width() && cluster.has_devices(); ++d) {
    const Bank* refusing = nullptr;
    for (Index m = 0; m < cluster.machines().size() && shape.demand[d] > 0; ++m) {
      const std::vector<Bank>& banks = cluster.machines()[m].banks;
      const auto bank = std::find_if(banks.begin(), banks.end(),
                                     [&](const Bank& each) { return each.dimension == d; });
      const bool whole = bank == banks.end() || Rack::is_whole(*bank, shape.demand[d]);
      if (!whole) refusing = &*bank;
      if (whole && shape.demand[d] <= cluster.capacity(m)[d] * (1 + kLoadTolerance)) {
        refusing = nullptr;
        break;
      }
    }
    if (!refusing) continue;
    std::ostringstream text;
    text.precision(15);
    text << "job " << quote_name(job) << " needs " << shape.demand[d] << " of "
         << quote_name(cluster.dimensions[d]) << ", which is more than one device of "
         << refusing->size << " and no whole number of them";
    throw InputError(text.str());
  }
}

}  // namespace congtax::cluster
