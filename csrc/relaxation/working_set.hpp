// The pricing pass: the exact duality gap, and a compact copy of the few actions worth moving.
//
// A settled agent is left out, and so are dear actions and the resources that all of a group's
// remaining actions share. Groups are cut into blocks of fixed size, which threads fill apart.
#pragma once

#include "base/parallel.hpp"
#include "model/menu.hpp"

namespace congtax {

struct Option {
  double amount, fixed;
  Index first, last;  // into the block's resources
};

struct Block {
  struct Group {
    Index first, last;  // into `options`
    bool overlapping;
  };

  Span<Index> resources_of(const Option& option) const {
    return {resources.data() + option.first, resources.data() + option.last};
  }

  std::vector<Group> groups;
  std::vector<Option> options;
  std::vector<Index> actions;  // each option's place in the menu
  std::vector<Index> resources;
  double gap = 0, cheapest = 0, fixed = 0, spread = 0;
};

struct Pricing {
  double gap = 0;       // Σ amount·(price of the action − price of the group's cheapest)
  double cheapest = 0;  // Σ count·(price of the group's cheapest action)
  double fixed = 0;     // the fixed costs paid
};

class WorkingSet {
 public:
  Pricing rebuild(const Choices& choices, const std::vector<double>& counts,
                  const std::vector<double>& price, Context context);
  void write_back(Choices& choices) const;

  std::vector<Block> blocks;

 private:
  struct Scratch {
    std::vector<double> quotes;
    std::vector<Index> uses;
  };
  void fill(Block& block, Index first_group, Index last_group, const Choices& choices,
            const std::vector<double>& counts, const std::vector<double>& price, Scratch&) const;

  std::vector<Scratch> scratch_;
  double margin_ = 0;  // an unused action this close to a used one may soon be wanted
};

}  // namespace congtax
