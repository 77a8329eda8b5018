#include "network/paths.hpp"

#include <optional>
#include <utility>

#include "base/error.hpp"
#include "network/convex_flow.hpp"
#include "network/origins.hpp"
#include "network/reach.hpp"

namespace congtax {
namespace {

constexpr double kRounding = 1 + 4e-15;  // a path this near a distance is a shortest one
constexpr double kReplyMargin = 1.005;   // an unused path this near a used one may return
// More batches see fresher prices, but each has to weigh the hierarchy anew.
constexpr Index kBatches = 8;

// What becomes of one origin's part of the menu.
struct alignas(64) Revision {
  struct Addition {
    Index group, first, last;  // into `links`
    double amount;
  };
  std::vector<Addition> additions;
  std::vector<Index> links;
  std::size_t actions = 0, entries = 0;  // once revised
  bool wanted = false;                   // some agent has a better path, new or not

  Index rivals = 0, rival_entries = 0;  // the paths in use of the groups that got a cheapest one

  double gap = 0, missed = 0;  // what its agents could save, and could by paths not added

  Span<Index> path(const Addition& added) const {
    return {links.data() + added.first, links.data() + added.last};
  }
  void clear() {
    additions.clear(), links.clear();
    actions = entries = 0, rivals = rival_entries = 0, gap = missed = 0, wanted = false;
  }
};

class PathSource final : public ActionSource {
 public:
  explicit PathSource(std::shared_ptr<const Pairs> pairs)
      : pairs_(std::move(pairs)), revisions_(pairs_->runs.size() - 1) {}

  double add_cheapest(const std::vector<double>& price, Choices& choices, Context context,
                      double trifle) override {
    revise(price, choices, context, Cheapest{*pairs_, trifle});
    const double missed = total(&Revision::missed);
    rebuild(choices, context);
    return missed;
  }

  double cheapest_total(const std::vector<double>& price, Context context) override {
    std::vector<Sum> sums(revisions_.size());
    search().each(price, context, [&](Index run, Router& router, Index) {
      Sum sum;
      for (Index g = pairs_->runs[run]; g < pairs_->runs[run + 1]; ++g)
        sum += pairs_->counts[g] * router.distance(router.nearest_node(pairs_->destinations[g]));
      sums[run] = sum;
    });
    Sum all;
    for (const Sum& sum : sums) all += sum.value();
    return all.value();
  }

  bool explores() const override { return pairs_->hierarchy() != nullptr; }

  std::vector<std::uint8_t> places() const override { return places_along(*pairs_->network); }

  double explore(const std::vector<double>& price, Choices& choices, const Balancer& balance,
                 Context context, double trifle) override {
    const Index batches = std::min<Index>(kBatches, search().bands());
    const bool placed = choices.menu->actions() > 0;
    for (Index batch = 0; batch < batches; ++batch) {
      if (placed && context.control.stopped()) {
        keep_batch(batch, batches, *choices.menu);
        continue;
      }
      revise(price, choices, context, Cheapest{*pairs_, trifle}, batch, batches);
      balance_batch(batch, batches, choices, balance, context);
    }
    const double gap = total(&Revision::gap);
    rebuild(choices, context);
    return gap;
  }

  bool add_replies(const std::vector<double>& stay, const std::vector<double>& join,
                   Choices& choices, Context context) override {
    margin_ = kReplyMargin;
    revise(stay, choices, context,
           [&](Index g, Router& router, Worker& worker, Revision& revision) {
             const Menu& menu = *choices.menu;
             const Index first = menu.group_start[g], destination = pairs_->destinations[g];
             const double floor = router.distance(router.nearest_node(destination));
             for (Index a = first; a < menu.group_start[g + 1]; ++a) {
               // Twice the margin of best response, so that a reply found here is surely taken
               // there.
               const double limit = worker.quotes[a - first] * (1 - 2 * kIndifference);
               if (choices.amounts[a] == 0 || limit <= floor ||
                   !router.find_reply(destination, menu.action(a), stay.data(), join.data(), limit,
                                      worker.path)) {
                 continue;
               }
               revision.wanted = true;
               if (!offered(g, worker.path, menu, revision)) add(g, worker.path, revision);
             }
           });
    rebuild(choices, context);
    return std::any_of(revisions_.begin(), revisions_.end(),
                       [](const Revision& r) { return r.wanted; });
  }

  void search_each(const std::vector<double>& floor, Control& control,
                   const std::function<void(Index, const Finder&)>& visit) override {
    std::vector<Index> path;
    search().each(floor, {control}, [&](Index run, Router& router, Index) {
      for (Index g = pairs_->runs[run]; g < pairs_->runs[run + 1]; ++g) {
        visit(g, [&](const std::function<double(Index)>& price) {
          router.find_cheapest(pairs_->destinations[g], price, path);
          return Span<Index>(path);
        });
      }
    });
  }

  std::optional<PricedChoices> solve_flow(const Game& game, const std::vector<double>& loads,
                                          Control& control) override {
    return solve_convex_flow(game, *pairs_, loads, control);
  }

  bool admits(Index g, Span<Index> links) override {
    return pairs_->network->is_path(pairs_->origins[g], pairs_->destinations[g], links);
  }

 private:
  struct alignas(64) Worker {
    std::vector<double> quotes;        // of the group in hand
    double least = 0;                  // among `quotes`
    double paid = 0;                   // by all its agents
    Index used = 0, used_entries = 0;  // its paths in use, and their links
    std::vector<Index> path;
  };

  OriginSearch& search() { return search_ ? *search_ : search_.emplace(*pairs_); }

  struct Cheapest {
    const Pairs& pairs;
    double trifle;

    void operator()(Index g, Router& router, Worker& worker, Revision& revision) const {
      const double distance = router.distance(router.nearest_node(pairs.destinations[g]));
      revision.gap += worker.paid - pairs.counts[g] * distance;
      if (worker.least <= distance * (pairs.hierarchy() ? kRounding : 1)) return;
      if (worker.least < kInfinity && worker.least - distance <= trifle) {
        revision.missed += pairs.counts[g] * (worker.least - distance);
        return;
      }
      router.trace(pairs.destinations[g], worker.path);
      add(g, worker.path, revision);
      revision.rivals += worker.used;
      revision.rival_entries += worker.used_entries;
    }
  };

  double total(double Revision::* part) const {
    double sum = 0;
    for (const Revision& revision : revisions_) sum += revision.*part;
    return sum;
  }

  void keep_batch(Index batch, Index batches, const Menu& menu) {
    kept_.resize(menu.actions());
    for (Index run = 0; run < revisions_.size(); ++run) {
      if (search().band_of(run) % batches != batch) continue;
      const Index first = menu.group_start[pairs_->runs[run]],
                  last = menu.group_start[pairs_->runs[run + 1]];
      std::fill(kept_.begin() + first, kept_.begin() + last, 1);
      revisions_[run].clear();
      revisions_[run].actions = last - first;
      revisions_[run].entries = menu.action_start[last] - menu.action_start[first];
    }
  }

  // Lets `balance` work on the batch's groups that have a new path, and their paths in use.
  void balance_batch(Index batch, Index batches, Choices& choices, const Balancer& balance,
                     Context context) {
    const Menu& menu = *choices.menu;
    struct Place {
      Index run, groups, actions, entries;
    };
    std::vector<Place> places;
    Place all{};
    for (Index run = 0; run < revisions_.size(); ++run) {
      if (search().band_of(run) % batches != batch) continue;
      places.push_back({run, all.groups, all.actions, all.entries});
      const Revision& revision = revisions_[run];
      all.groups += count_of(revision.additions);
      all.actions += count_of(revision.additions) + revision.rivals;
      all.entries += count_of(revision.links) + revision.rival_entries;
    }
    part_->group_start.resize(all.groups + 1);
    part_->action_start.resize(all.actions + 1);
    part_->resources.resize(all.entries);
    Choices part{part_, std::vector<double>(all.actions)};
    std::vector<double> sizes(all.groups);
    std::vector<double*> homes(all.actions);
    parallel_for(count_of(places), context, [&](Index i, Index) {
      Place at = places[i];
      const auto append = [&](Span<Index> path, double& amount) {
        std::copy(path.begin(), path.end(), part_->resources.begin() + at.entries);
        part.amounts[at.actions] = amount;
        homes[at.actions] = &amount;
        part_->action_start[++at.actions] = at.entries += count_of(path);
      };
      Revision& revision = revisions_[at.run];
      for (Revision::Addition& added : revision.additions) {
        for (Index a = menu.group_start[added.group]; a < menu.group_start[added.group + 1]; ++a) {
          if (choices.amounts[a] > 0) append(menu.action(a), choices.amounts[a]);
        }
        append(revision.path(added), added.amount);
        sizes[at.groups] = pairs_->counts[added.group];
        part_->group_start[++at.groups] = at.actions;
      }
    });
    balance(part, sizes);
    for (Index a = 0; a < all.actions; ++a) *homes[a] = part.amounts[a];
  }

  static void add(Index g, const std::vector<Index>& path, Revision& revision) {
    const Index first = count_of(revision.links);
    revision.links.insert(revision.links.end(), path.begin(), path.end());
    revision.additions.push_back({g, first, count_of(revision.links), 0});
    revision.actions += 1;
    revision.entries += path.size();
  }

  bool offered(Index g, const std::vector<Index>& path, const Menu& menu,
               const Revision& revision) const {
    const auto same = [&](const Index* first, const Index* last) {
      return std::equal(first, last, path.begin(), path.end());
    };
    for (Index a = menu.group_start[g]; a < menu.group_start[g + 1]; ++a) {
      if (kept_[a] && same(menu.action(a).begin(), menu.action(a).end())) return true;
    }
    const Index* links = revision.links.data();
    for (auto added = revision.additions.rbegin();
         added != revision.additions.rend() && added->group == g; ++added) {
      if (same(links + added->first, links + added->last)) return true;
    }
    return false;
  }

  // Prices the group's paths, and marks for dropping the unused ones that are clearly too dear.
  void review(Index g, const Choices& choices, const double* price, Worker& worker,
              Revision& revision) {
    const Menu& menu = *choices.menu;
    const Index first = menu.group_start[g], size = menu.group_start[g + 1] - first;
    if (worker.quotes.size() < size) worker.quotes.resize(size);
    double least = kInfinity, dearest_used = 0;
    for (Index k = 0; k < size; ++k) {
      const double quote = worker.quotes[k] =
          menu.quote(first + k, [&](Index r) { return price[r]; });
      least = std::min(least, quote);
      dearest_used = std::max(dearest_used, if_positive(choices.amounts[first + k], quote));
    }
    worker.least = least;
    worker.used = worker.used_entries = 0, worker.paid = 0;
    const double dearest = margin_ > 0 ? std::max(least, dearest_used) * margin_ : least;
    for (Index k = 0; k < size; ++k) {
      const bool used = choices.amounts[first + k] > 0, keep = used || worker.quotes[k] <= dearest;
      worker.paid += choices.amounts[first + k] * worker.quotes[k];
      worker.used += used;
      worker.used_entries += used * count_of(menu.action(first + k));
      kept_[first + k] = keep;
      revision.actions += keep;
      revision.entries += keep * menu.action(first + k).size();
    }
  }

  // Grows each origin's tree, and lets `extend` add paths to each group; or does so for one batch.
  template <class Extend>
  void revise(const std::vector<double>& price, const Choices& choices, Context context,
              Extend extend, Index batch = 0, Index batches = 1) {
    workers_.resize(context.threads);
    kept_.resize(choices.menu->actions());
    search().each(
        price, context,
        [&](Index run, Router& router, Index thread) {
          Worker& worker = workers_[thread];
          Revision& revision = revisions_[run];
          revision.clear();
          for (Index g = pairs_->runs[run]; g < pairs_->runs[run + 1]; ++g) {
            review(g, choices, price.data(), worker, revision);
            extend(g, router, worker, revision);
          }
        },
        batch, batches);
  }

  void rebuild(Choices& choices, Context context) {
    const auto adds = [](const Revision& revision) { return !revision.additions.empty(); };
    if (std::none_of(revisions_.begin(), revisions_.end(), adds)) return;
    std::size_t actions = 0, entries = 0;
    for (Revision& revision : revisions_) {  // from sizes to offsets
      actions += std::exchange(revision.actions, actions);
      entries += std::exchange(revision.entries, entries);
    }
    if (entries >= kNoIndex)
      throw InputError("the paths in use hold over 4e9 links; raise the agent size");
    const Menu& old = *choices.menu;
    // Fresh memory costs more than the copy, so an old menu is reused once nobody holds it.
    std::swap(current_, spare_);
    if (current_.use_count() != 1) current_ = std::make_shared<Menu>();
    const std::shared_ptr<Menu>& menu = current_;
    if (menu->resources.capacity() < entries) {
      menu->resources = {};
      menu->resources.shrink_to_fit();
      reserve_scattered(menu->resources, entries + entries / 2);
    }
    menu->overlapping = old.overlapping;
    menu->group_start.resize(old.group_start.size());
    menu->action_start.resize(actions + 1);
    menu->resources.resize(entries);
    std::vector<double> amounts(actions);
    parallel_for(count_of(revisions_), context, [&](Index run, Index) {
      const Revision& revision = revisions_[run];
      Index action = static_cast<Index>(revision.actions),
            end = static_cast<Index>(revision.entries);
      // Neighbouring paths mostly survive together, so they are copied in long stretches.
      const Index *first = nullptr, *last = nullptr;
      Index* out = menu->resources.data() + end;
      const auto append = [&](Span<Index> path, double amount) {
        if (path.begin() != last) out = std::copy(first, last, out), first = path.begin();
        last = path.end();
        amounts[action] = amount;
        menu->action_start[++action] = end += count_of(path);
      };
      auto added = revision.additions.begin();
      for (Index g = pairs_->runs[run]; g < pairs_->runs[run + 1]; ++g) {
        for (Index a = old.group_start[g]; a < old.group_start[g + 1]; ++a) {
          if (kept_[a]) append(old.action(a), choices.amounts[a]);
        }
        for (; added != revision.additions.end() && added->group == g; ++added) {
          append(revision.path(*added), added->amount);
        }
        menu->group_start[g + 1] = action;
      }
      std::copy(first, last, out);
    });
    choices = {menu, std::move(amounts)};
  }

  const std::shared_ptr<const Pairs> pairs_;
  std::optional<OriginSearch> search_;
  double margin_ = 0;  // over the paths in use; at 0, only a cheapest unused path is kept
  const std::shared_ptr<Menu> part_ = std::make_shared<Menu>();  // of the batch in hand
  std::shared_ptr<Menu> current_, spare_;                        // the last two menus made here
  std::vector<Revision> revisions_;                              // for each origin
  std::vector<Worker> workers_;                                  // for each thread
  std::vector<std::uint8_t> kept_;                               // for each action of the menu
};

}  // namespace

Game network_game(std::shared_ptr<const Costs> costs, std::shared_ptr<const Network> network,
                  std::vector<Index> origins, std::vector<Index> destinations,
                  std::vector<double> counts, Control& control) {
  if (costs->size() != network->links() || counts.size() != origins.size()) {
    throw InputError("a network game needs one cost for each link and one count for each pair");
  }
  const std::vector<std::uint8_t> joined = reachable(*network, origins, destinations, control);
  if (const auto cut = std::find(joined.begin(), joined.end(), 0); cut != joined.end()) {
    throw InputError("pair " + std::to_string(cut - joined.begin()) + " has no path");
  }
  const auto pairs = std::make_shared<const Pairs>(std::move(network), std::move(origins),
                                                   std::move(destinations), counts);
  Traits traits;
  traits.lists_actions = false;
  traits.cheap_pricing = false;
  traits.crowded = true;
  traits.one_commodity = share_an_end(pairs->origins, pairs->destinations);
  return {std::move(costs), [pairs] { return std::make_unique<PathSource>(pairs); }, traits,
          std::move(counts)};
}

}  // namespace congtax
