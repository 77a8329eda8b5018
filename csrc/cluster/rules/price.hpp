// A machine's price is paid if it holds any job.
#pragma once

#include "cluster/rules/rule.hpp"

namespace congtax::cluster {

struct PriceRule : Rule {
  static double opening_cost(const Cluster& cluster, Index m) {
    return cluster.machines()[m].price;
  }
  static void describe(const Cluster& cluster, Index m, std::vector<double>& key, Index) {
    key.push_back(cluster.machines()[m].price);
  }
};

}  // namespace congtax::cluster
