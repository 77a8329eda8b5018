#include "cluster/reasons.hpp"

#include <string_view>

namespace congtax::cluster {

std::vector<Reason> reasons_to_wait(const Placement& placement, Index member) {
  const auto same = [](const Name* one, const Name* other) {
    return one == other || (one && other && *one == *other);
  };
  std::vector<Reason> reasons;
  for (Index m = 0; m < placement.cluster().machines().size(); ++m) {
    if (!placement.cluster().in_service(m)) continue;
    Objection own = Rules::objection(placement, member, m);
    if (!own) own = {};
    const auto known = std::find_if(reasons.begin(), reasons.end(), [&](const Reason& reason) {
      const Objection& other = reason.objection;
      return std::string_view(own ? own.rule : "") == (other ? other.rule : "") &&
             same(own.subject, other.subject) && same(own.key, other.key);
    });
    ++(known == reasons.end() ? reasons.emplace_back(Reason{own, 0}) : *known).machines;
  }
  std::stable_sort(reasons.begin(), reasons.end(),
                   [](const Reason& a, const Reason& b) { return a.machines > b.machines; });
  return reasons;
}

}  // namespace congtax::cluster
