// All the rules of services as one, over all the services of a shape. The search asks only this.
#pragma once

#include "cluster/rules/all_or_none.hpp"
#include "cluster/rules/apart.hpp"
#include "cluster/rules/at_most.hpp"
#include "cluster/rules/max_moves.hpp"
#include "cluster/rules/max_skew.hpp"

namespace congtax::cluster {

template <class... Each>
struct AllOfServices {
  static Objection objection(const Census& census, const Transit& move) {
    Objection found;
    for (const Index s : move.shape.services) {
      if (((found = Each::objection(census, s, move)) || ...)) break;
    }
    return found;
  }
  // For a search that adds members in an order of its own, and checks the other rules at the end.
  static bool allow_in_any_order(const Census& census, const Transit& move) {
    return all_services(move.shape, [&](Index s) {
      return ((!Each::kMonotone || !Each::objection(census, s, move)) && ...);
    });
  }
  static bool may_pass(const Census& census, const Transit& move) {
    return all_services(move.shape,
                        [&](Index s) { return (Each::may_pass(census, s, move) && ...); });
  }

  static bool are_kept(const Census& census, Index s) {
    return ((Each::breach(census, s) == 0) && ...);
  }
  // Whether no breach is worse than the one that was found there.
  static bool are_tolerable(const Census& census, Index s) {
    return (!is_worse<Each>(census, s) && ...);
  }
  static bool are_eased(const Census& census, Index s, Index m) {
    return ((is_worse<Each>(census, s) && Each::is_eased(census, s, m)) || ...);
  }
  static void tolerate(Census& census, Index s) { (tolerate_one<Each>(census, s), ...); }

  static double most_running(const Census& census, Index s) {
    return std::min({Each::most_running(census, s)...});
  }
  static double most_on_one(const Cluster& cluster, Index s) {
    return std::min({Each::most_on_one(cluster, s)...});
  }

 private:
  template <class Test>
  static bool all_services(const Shape& shape, Test test) {
    return std::all_of(shape.services.begin(), shape.services.end(), test);
  }
  template <class One>
  static bool is_worse(const Census& census, Index s) {
    if constexpr (One::kMonotone) {
      return false;
    } else {
      return One::exceeds(One::breach(census, s), census.tolerated(s)[One::kSlot]);
    }
  }
  template <class One>
  static void tolerate_one(Census& census, Index s) {
    if constexpr (!One::kMonotone) census.tolerate(s, One::kSlot, One::breach(census, s));
  }
};

using ServiceRules = AllOfServices<AtMostRule, MaxSkewRule, ApartRule, AllOrNoneRule, MaxMovesRule>;

template <class Test>
bool any_service(const Cluster& cluster, const Shape& shape, Test test) {
  return std::any_of(shape.services.begin(), shape.services.end(),
                     [&](Index s) { return test(cluster.services()[s]); });
}

// Whether its members start only together with others.
inline bool starts_whole(const Service& service) { return AllOrNoneRule::binds(service); }
inline bool is_in_gang(const Cluster& cluster, const Shape& shape) {
  return any_service(cluster, shape, starts_whole);
}
// Whether its members leave their machines only a few in each update.
inline bool is_rationed(const Cluster& cluster, const Shape& shape) {
  return any_service(cluster, shape, MaxMovesRule::binds);
}
inline bool is_spent(const Census& census, Index s) { return MaxMovesRule::left(census, s) < 1; }
// Whether the order in which its members start and stop can matter.
inline bool is_balanced(const Service& service) { return !service.max_skew.empty(); }
inline bool is_balanced(const Cluster& cluster, const Shape& shape) {
  return any_service(cluster, shape, [](const Service& service) { return is_balanced(service); });
}

// Whether the order in which its members migrate can.
inline bool minds_domains(const Cluster& cluster, const Shape& shape) {
  return any_service(cluster, shape,
                     [](const Service& service) { return !service.tallies.empty(); });
}

// What services add to the rules of rule.hpp.
struct ServicesAsRule : Rule {
  template <class State>
  static Objection objection(const State& state, Index member, Index m) {
    return ServiceRules::objection(state.census(), state.transit(member, m));
  }
  static bool no_freer(const Cluster& cluster, const Shape& one, const Shape& other) {
    return other.services.empty() ||
           (&one == &other && !is_balanced(cluster, one) && !is_rationed(cluster, one));
  }
  static void describe(const Cluster& cluster, Index m, std::vector<double>& key, Index) {
    const Directory& keys = cluster.services().keys;
    for (Index k = 0; k < keys.size(); ++k) {
      const std::optional<Name> value =
          keys[k] == kMachineKey ? std::nullopt : cluster.value_of(m, keys[k]);
      key.push_back(value ? -5 : -6);
      if (value) key.insert(key.end(), value->begin(), value->end());
    }
  }
};

}  // namespace congtax::cluster
