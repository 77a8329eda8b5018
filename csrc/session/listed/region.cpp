#include "session/listed/region.hpp"

#include <unordered_set>

#include "session/listed/live_bound.hpp"

namespace congtax::live {
namespace {

constexpr std::size_t kOptionsKept = 16;  // of a group, besides those in use
constexpr double kEntriesSeen = 2000;     // for each group that may be taken

}  // namespace

Region find_region(Roster& roster, const std::vector<Index>& seeds, Index groups) {
  Region region;
  std::vector<Index> queue = seeds;
  std::unordered_set<Index> queued(seeds.begin(), seeds.end()), taken;
  std::vector<std::pair<double, Option*>> quotes;
  double work = kEntriesSeen * groups;
  for (std::size_t i = 0; i < queue.size(); ++i) {
    const Index r = queue[i];
    const std::vector<User>& users = roster.resources[r].users;
    const std::size_t first = users.empty() ? 0 : roster.version * 7919 % users.size();
    for (std::size_t k = 0; k < users.size(); ++k) {
      const Option* through = users[(first + k) % users.size()].option;
      if (through->room() == 0 || taken.count(through->group)) continue;
      if (taken.size() == groups || work < 0) return region.closed = false, region;
      Group& group = roster.groups[through->group];
      work -= count_of(group.uses);
      quotes.clear();
      for (Option& option : group.options) {
        if (option.room() > 0) quotes.emplace_back(quote(roster, option), &option);
      }
      const std::size_t offered = quotes.size();
      if (offered > kOptionsKept)
        std::nth_element(quotes.begin(), quotes.begin() + kOptionsKept, quotes.end(),
                         [](auto a, auto b) { return a.first < b.first; });
      std::size_t kept = 0;
      bool connected = false;
      for (std::size_t at = 0; at < offered; ++at) {
        const Option* option = quotes[at].second;
        if (option->amounts[kActual] + option->reported == 0 && at >= kOptionsKept) continue;
        quotes[kept++] = quotes[at];
        connected |= option == through;
      }
      region.closed &= kept == offered;
      if (!connected || kept < 2) continue;
      taken.insert(through->group);
      for (std::size_t at = 0; at < kept; ++at) {
        region.options.push_back(quotes[at].second);
        for (const Use& use : *quotes[at].second) {
          if (queued.insert(use.resource).second) queue.push_back(use.resource);
        }
      }
    }
  }
  return region;
}

}  // namespace congtax::live
