// The fields of a Machine, a Job and a Service, between Python and the core.
#pragma once

#include "bindings.hpp"
#include "cluster/model/cluster.hpp"

namespace congtax::bindings {

using Texts = std::vector<Name>;
using Limits = std::vector<std::pair<Name, double>>;
// at_most, max_skew, apart, all_or_none and max_moves.
using ServiceFields =
    std::tuple<Limits, Limits, std::vector<std::pair<Name, Name>>, bool, std::optional<double>>;

inline cluster::ServiceSpec spec_of(const ServiceFields& fields) {
  const auto& [at_most, max_skew, apart, all_or_none, max_moves] = fields;
  return {at_most, max_skew, apart, all_or_none, max_moves.value_or(kInfinity)};
}

inline py::tuple tuple_of(const Texts& texts) { return py::tuple(py::cast(texts)); }

}  // namespace congtax::bindings
