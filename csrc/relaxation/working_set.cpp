#include <algorithm>

#include "relaxation/working_set.hpp"

namespace congtax {
namespace {

constexpr Index kBlockGroups = 4096;

// Drops from the block's last group the resources that all its options share.
void strip_shared(Block& block, std::vector<Index>& uses) {
  Block::Group& group = block.groups.back();
  const Index begin = block.options[group.first].first, options = group.last - group.first;
  for (Index i = begin; i < block.resources.size(); ++i) ++uses[block.resources[i]];
  group.overlapping = false;
  Index kept = begin;
  for (Index o = group.first; o < group.last; ++o) {
    Option& option = block.options[o];
    const Span<Index> given = block.resources_of(option);
    option.first = kept;
    for (const Index r : given) {
      if (uses[r] == options) {
        if (o + 1 == group.last) uses[r] = 0;
        continue;
      }
      group.overlapping |= uses[r] > 1;
      block.resources[kept++] = r;
    }
    option.last = kept;
  }
  block.resources.resize(kept);
  for (Index i = begin; i < kept; ++i) uses[block.resources[i]] = 0;
}

}  // namespace

void WorkingSet::fill(Block& block, Index first_group, Index last_group, const Choices& choices,
                      const std::vector<double>& counts, const std::vector<double>& price,
                      Scratch& scratch) const {
  const Menu& menu = *choices.menu;
  block.groups.clear();
  block.options.clear();
  block.actions.clear();
  block.resources.clear();
  double gap = 0, fixed = 0, spread = 0;
  Sum cheapest;
  for (Index g = first_group; g < last_group; ++g) {
    const Index first = menu.group_start[g], size = menu.group_start[g + 1] - first;
    if (scratch.quotes.size() < size) scratch.quotes.resize(size);
    double* quotes = scratch.quotes.data();
    const double* amounts = &choices.amounts[first];
    double least = kInfinity, dearest_used = 0;
    for (Index k = 0; k < size; ++k) {
      quotes[k] = menu.quote(first + k, [&](Index r) { return price[r]; });
      least = std::min(least, quotes[k]);
      dearest_used = std::max(dearest_used, quotes[k] * (amounts[k] > 0));
    }
    const double limit = dearest_used + margin_;
    Index wanted = 0;
    for (Index k = 0; k < size; ++k) {
      gap += amounts[k] * (quotes[k] - least);
      fixed += amounts[k] * menu.fixed(first + k);
      wanted += quotes[k] <= limit;
    }
    cheapest += counts[g] * least;
    if (wanted < 2) continue;

    spread += dearest_used - least;
    const Index start = count_of(block.options);
    for (Index k = 0; k < size; ++k) {
      if (quotes[k] > limit) continue;
      const Index from = count_of(block.resources);
      for (const Index r : menu.action(first + k)) block.resources.push_back(r);
      block.options.push_back({amounts[k], menu.fixed(first + k), from, count_of(block.resources)});
      block.actions.push_back(first + k);
    }
    block.groups.push_back({start, start + wanted, false});
    if (menu.overlapping[g]) {
      scratch.uses.resize(price.size());
      strip_shared(block, scratch.uses);
    }
  }
  block.gap = gap;
  block.cheapest = cheapest.value();
  block.fixed = fixed;
  block.spread = spread;
}

Pricing WorkingSet::rebuild(const Choices& choices, const std::vector<double>& counts,
                            const std::vector<double>& price, Context context) {
  const Index groups = choices.menu->groups();
  blocks.resize((groups + kBlockGroups - 1) / kBlockGroups);
  scratch_.resize(std::min(context.threads, count_of(blocks)));
  parallel_for(count_of(blocks), context, [&](Index b, Index worker) {
    // Filled out of line, or threads would fight over the cache lines of neighbouring blocks.
    Block block = std::move(blocks[b]);
    fill(block, b * kBlockGroups, std::min(groups, (b + 1) * kBlockGroups), choices, counts, price,
         scratch_[worker]);
    blocks[b] = std::move(block);
  });
  Pricing pricing;
  Sum cheapest;
  double spread = 0, moving = 1;
  for (const Block& block : blocks) {
    pricing.gap += block.gap;
    cheapest += block.cheapest;
    pricing.fixed += block.fixed;
    spread += block.spread;
    moving += count_of(block.groups);
  }
  pricing.cheapest = cheapest.value();
  margin_ = 0.5 * spread / moving;
  return pricing;
}

void WorkingSet::write_back(Choices& choices) const {
  for (const Block& block : blocks) {
    for (Index o = 0; o < block.options.size(); ++o) {
      choices.amounts[block.actions[o]] = block.options[o].amount;
    }
  }
}

}  // namespace congtax
