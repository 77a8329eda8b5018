#include "network/paths.hpp"

#include <utility>

#include "base/error.hpp"
#include "network/router.hpp"

namespace congtax {
namespace {

constexpr double kRememberedLinks = 1e8;  // in all trees together; past it they are grown afresh

constexpr double kKeptPrice = 1.005;  // an unused path this near a used one may return

struct Pairs {
  std::shared_ptr<const Network> network;
  std::vector<Index> origins, destinations;
  std::vector<Index> runs;  // where each origin's pairs start, and where the last ones end
};

// What becomes of one origin's part of the menu.
struct alignas(64) Revision {
  struct Addition {
    Index group, first, last;  // into `links`
  };
  std::vector<Addition> additions;
  std::vector<Index> links;
  std::size_t actions = 0, entries = 0;  // once revised
  bool wanted = false;                   // some agent has a better path, new or not
};

class PathSource final : public ActionSource {
 public:
  explicit PathSource(std::shared_ptr<const Pairs> pairs)
      : pairs_(std::move(pairs)), trees_(pairs_->runs.size() - 1), revisions_(trees_.size()) {}

  void add_cheapest(const std::vector<double>& price, Choices& choices, Context context) override {
    revise(price, choices, context, [&](Index g, Worker& worker, Revision& revision) {
      const Index node = worker.router.nearest_node(pairs_->destinations[g]);

      if (worker.least <= worker.router.distance(node)) return;
      worker.router.trace(node, worker.path);
      add(g, worker.path, revision);
    });
  }

  bool add_replies(const std::vector<double>& stay, const std::vector<double>& join,
                   Choices& choices, Context context) override {
    return revise(stay, choices, context, [&](Index g, Worker& worker, Revision& revision) {
      const Menu& menu = *choices.menu;
      const Index first = menu.group_start[g], destination = pairs_->destinations[g];
      const double floor = worker.router.distance(worker.router.nearest_node(destination));
      for (Index a = first; a < menu.group_start[g + 1]; ++a) {
        // Twice the margin of best response, so that a reply found here is surely taken there.
        const double limit = worker.quotes[a - first] * (1 - 2 * kIndifference);
        if (choices.amounts[a] == 0 || limit <= floor ||
            !worker.router.find_reply(destination, menu.action(a), stay.data(), join.data(), limit,
                                      worker.path)) {
          continue;
        }
        revision.wanted = true;
        if (!offered(g, worker.path, menu, revision)) add(g, worker.path, revision);
      }
    });
  }

  void search_each(const std::vector<double>& floor, Control& control,
                   const std::function<void(Index, const Finder&)>& visit) override {
    ensure_workers(1);
    Worker& worker = workers_.front();
    for (Index run = 0; run < trees_.size(); ++run) {
      control.run_hooks();
      grow(run, floor, worker);
      for (Index g = pairs_->runs[run]; g < pairs_->runs[run + 1]; ++g) {
        visit(g, [&](const std::function<double(Index)>& price) {
          worker.router.find_cheapest(pairs_->destinations[g], price, worker.path);
          return Span<Index>(worker.path);
        });
      }
    }
  }

  bool admits(Index g, Span<Index> links) override {
    return pairs_->network->is_path(pairs_->origins[g], pairs_->destinations[g], links);
  }

 private:
  struct Worker {
    Router router;
    std::vector<double> quotes;  // of the group in hand
    double least;                // among `quotes`
    std::vector<Index> path;
  };

  void ensure_workers(Index workers) {
    while (workers_.size() < workers) workers_.push_back({Router(*pairs_->network), {}, 0, {}});
  }

  void grow(Index run, const std::vector<double>& price, Worker& worker) {
    worker.router.grow(pairs_->origins[pairs_->runs[run]], price.data(), trees_[run]);
    if (1.0 * run * pairs_->network->nodes() > kRememberedLinks) trees_[run] = Tree();
  }

  static void add(Index g, const std::vector<Index>& path, Revision& revision) {
    const Index first = count_of(revision.links);
    revision.links.insert(revision.links.end(), path.begin(), path.end());
    revision.additions.push_back({g, first, count_of(revision.links)});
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
    for (Index k = 0; k < size; ++k) {
      const bool keep = worker.quotes[k] <= std::max(least, dearest_used) * kKeptPrice;
      kept_[first + k] = keep;
      revision.actions += keep;
      revision.entries += keep * menu.action(first + k).size();
    }
  }

  // Grows each origin's tree, lets `extend` add paths to each group, and rebuilds the menu.
  template <class Extend>
  bool revise(const std::vector<double>& price, Choices& choices, Context context, Extend extend) {
    const Index runs = count_of(trees_);
    ensure_workers(std::min(context.threads, runs));
    kept_.resize(choices.menu->actions());
    parallel_for(runs, context, [&](Index run, Index thread) {
      Worker& worker = workers_[thread];
      Revision& revision = revisions_[run];
      revision.additions.clear(), revision.links.clear();
      revision.actions = revision.entries = 0, revision.wanted = false;
      grow(run, price, worker);
      for (Index g = pairs_->runs[run]; g < pairs_->runs[run + 1]; ++g) {
        review(g, choices, price.data(), worker, revision);
        extend(g, worker, revision);
      }
    });
    const auto any = [&](auto test) {
      return std::any_of(revisions_.begin(), revisions_.end(), test);
    };
    if (any([](const Revision& r) { return !r.additions.empty(); })) rebuild(choices, context);
    return any([](const Revision& r) { return r.wanted; });
  }

  void rebuild(Choices& choices, Context context) {
    std::size_t actions = 0, entries = 0;
    for (Revision& revision : revisions_) {  // from sizes to offsets
      actions += std::exchange(revision.actions, actions);
      entries += std::exchange(revision.entries, entries);
    }
    if (entries >= kNoIndex)
      throw InputError("the paths in use hold over 4e9 links; raise the agent size");
    const Menu& old = *choices.menu;
    const auto menu = std::make_shared<Menu>();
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
          append({revision.links.data() + added->first, revision.links.data() + added->last}, 0);
        }
        menu->group_start[g + 1] = action;
      }
      std::copy(first, last, out);
    });
    choices = {menu, std::move(amounts)};
  }

  const std::shared_ptr<const Pairs> pairs_;
  std::vector<Tree> trees_;          // for each origin
  std::vector<Revision> revisions_;  // likewise
  std::vector<Worker> workers_;      // for each thread
  std::vector<std::uint8_t> kept_;   // for each action of the menu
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
  std::vector<Index> runs;
  for (Index g = 0; g < origins.size(); ++g) {
    if (g == 0 || origins[g] != origins[g - 1]) runs.push_back(g);
  }
  runs.push_back(count_of(origins));
  const auto pairs = std::make_shared<const Pairs>(
      Pairs{std::move(network), std::move(origins), std::move(destinations), std::move(runs)});
  Traits traits;
  traits.lists_actions = false;
  traits.cheap_pricing = false;
  traits.crowded = true;
  return {std::move(costs), [pairs] { return std::make_unique<PathSource>(pairs); }, traits,
          std::move(counts)};
}

}  // namespace congtax
