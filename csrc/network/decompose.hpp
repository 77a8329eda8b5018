// Turns link flows per origin into simple paths.
//
// The flows may be inexact, as a numerical solver leaves them. Cycles are cancelled, and flow that
// leads back to no origin is dropped, so a pair's paths may carry less than was asked, or nothing.
// Every step empties a link or a demand, so an origin yields at most links + demands paths.
#pragma once

#include "base/control.hpp"
#include "network/network.hpp"

namespace congtax {

// Demand i asks for `amounts[i]` from zone `origins[i]` to the node `ends[i]`. Each run of equal
// origins owns the next `links()` entries of `flows`.
struct OriginFlows {
  std::vector<Index> origins, ends;
  std::vector<double> amounts, flows;
};

// Path i carries `amounts[i]` of demand `demands[i]` over links[starts[i]..starts[i + 1]].
struct PathFlows {
  std::vector<Index> demands, starts{0}, links;
  std::vector<double> amounts;
};

// Throws InputError if the arrays do not fit the network.
PathFlows decompose(const Network& network, OriginFlows given, Control& control);

}  // namespace congtax
