// The perturbed leader where actions are not listed. A path's loss is a sum over links, so the
// leader is a shortest path under the links' summed losses, each raised by noise of its own.
// Groups share those sums, and each keeps only a rebate on the links that it has used itself.
#include <utility>

#include "learning/learner.hpp"

namespace congtax {
namespace {

constexpr double kNoise = 0.1;  // in the first round, as a share of a link's price

class PathLearner final : public Learner {
 public:
  PathLearner(const Game& game, Random random, Control& control)
      : game_(game),
        random_(random),
        control_(control),
        weighted_(game),
        plain_(game),
        rebates_(game.groups()),
        slot_(game.resources(), kNoIndex) {}

  void choose(double round, Choices& choices) override {
    const Menu& old = *choices.menu;
    Menu menu;
    menu.overlapping = old.overlapping;
    std::vector<double> amounts;
    const auto append = [&](Span<Index> path, double amount) {
      if (amount == 0) return;
      menu.resources.insert(menu.resources.end(), path.begin(), path.end());
      menu.action_start.push_back(count_of(menu.resources));
      amounts.push_back(amount);
    };
    const double noise = kNoise / std::sqrt(round);
    each_group(weighted_, &Rebate::weighted, [&](Index g, const Finder& find, const auto& price) {
      const std::uint64_t key = random_.bits();
      const Span<Index> leader =
          find([&](Index r) { return price(r) * (1 + noise * Random(key, r).exponential()); });
      const Index first = old.group_start[g], last = old.group_start[g + 1];
      double movers =
          withdraw(choices.amounts.data() + first, last - first, game_.counts()[g], round, random_);
      for (Index a = first; a < last; ++a) {
        const Span<Index> path = old.action(a);
        const bool same = std::equal(path.begin(), path.end(), leader.begin(), leader.end());
        append(path, choices.amounts[a] + (same ? std::exchange(movers, 0) : 0));
      }
      append(leader, movers);
      menu.group_start.push_back(menu.actions());
    });
    choices = {std::make_shared<const Menu>(std::move(menu)), std::move(amounts)};
  }

  double observe(double round, const Choices& choices, const Feedback& feedback) override {
    weighted_.add(feedback, weight_of(round));
    if (round == 0) return 0;
    plain_.add(feedback, 1);
    for (Index g = 0; g < game_.groups(); ++g)
      note_own_load(g, choices, feedback, weight_of(round));
    Sum in_hindsight;
    each_group(plain_, &Rebate::plain, [&](Index g, const Finder& find, const auto& price) {
      for (const Index r : find(price)) in_hindsight += game_.counts()[g] * price(r);
    });
    return in_hindsight.value();
  }

 private:
  struct Sums {
    explicit Sums(const Game& game)
        : stay(game.resources()), extra(game.resources()), source(game.make_source()) {}
    void add(const Feedback& feedback, double weight) {
      for (Index r = 0; r < stay.size(); ++r) {
        stay[r] += weight * feedback.stay[r];
        extra[r] += weight * feedback.extra[r];
      }
    }

    std::vector<double> stay, extra;
    std::unique_ptr<ActionSource> source;
  };
  struct Rebate {
    Index resource;
    double weighted, plain;
  };

  // While `action` runs, `slot_` leads from a resource to the group's rebate on it.
  template <class Action>
  void with_slots(Index g, Action action) {
    for (Index i = 0; i < rebates_[g].size(); ++i) slot_[rebates_[g][i].resource] = i;
    action(rebates_[g]);
    for (const Rebate& rebate : rebates_[g]) slot_[rebate.resource] = kNoIndex;
  }

  void note_own_load(Index g, const Choices& choices, const Feedback& feedback, double weight) {
    const Menu& menu = *choices.menu;
    with_slots(g, [&](std::vector<Rebate>& rebates) {
      for (Index a = menu.group_start[g]; a < menu.group_start[g + 1]; ++a) {
        for (const Index r : menu.action(a)) {
          if (slot_[r] == kNoIndex) slot_[r] = count_of(rebates), rebates.push_back({r, 0, 0});
          const double saved = choices.amounts[a] / game_.counts()[g] * feedback.extra[r];
          rebates[slot_[r]].weighted += weight * saved;
          rebates[slot_[r]].plain += saved;
        }
      }
    });
  }

  template <class Visit>
  void each_group(const Sums& sums, double Rebate::* kind, Visit visit) {
    sums.source->search_each(sums.stay, control_, [&](Index g, const Finder& find) {
      with_slots(g, [&](const std::vector<Rebate>& rebates) {
        visit(g, find, [&](Index r) {
          const double rebate = slot_[r] == kNoIndex ? 0 : rebates[slot_[r]].*kind;
          return sums.stay[r] + std::max(sums.extra[r] - rebate, 0.0);
        });
      });
    });
  }

  const Game& game_;
  Random random_;
  Control& control_;
  Sums weighted_, plain_;
  std::vector<std::vector<Rebate>> rebates_;
  std::vector<Index> slot_;
};

}  // namespace

std::unique_ptr<Learner> path_learner(const Game& game, Random random, Control& control) {
  return std::make_unique<PathLearner>(game, random, control);
}

}  // namespace congtax
