#include "costs/costs.hpp"

#include "base/error.hpp"
#include "base/memory.hpp"
#include "costs/assumption.hpp"

namespace congtax {
namespace {

constexpr std::size_t kTabulatedExponents = 1024;  // 16 kB each

void require_non_negative(const char* name, double value) {
  if (value >= 0) return;
  throw InputError(std::string(name) + " is " + show(value) +
                   "; it must be 0 or more, or the cost is negative or decreases from load 1 on");
}

void require_shape(const CostList& list) {
  const bool fits = list.starts.size() == list.types.size() + 1 && list.starts.front() == 0 &&
                    list.starts.back() == list.parameters.size() &&
                    std::is_sorted(list.starts.begin(), list.starts.end()) &&
                    std::all_of(list.of_resource.begin(), list.of_resource.end(),
                                [&](Index i) { return i < list.types.size(); });
  if (!fits) throw InputError("the arrays of the cost list do not fit together");
}

}  // namespace

Costs::Costs(CostList list) : list_(std::move(list)) {
  require_shape(list_);
  std::vector<std::size_t> offsets;
  offsets.reserve(list_.types.size());
  listed_.reserve(list_.types.size());
  for (Index i = 0; i < list_.types.size(); ++i) {
    const double* given = list_.parameters.data();
    offsets.push_back(data_.size());
    try {
      listed_.push_back(compile(static_cast<CostType>(list_.types[i]),
                                {given + list_.starts[i], given + list_.starts[i + 1]}));
    } catch (const InputError& error) {
      const auto& users = list_.of_resource;
      const auto user = std::find(users.begin(), users.end(), i);
      throw InputError(error.what(), static_cast<Index>(user - users.begin()));
    }
  }
  bool quadratic = true;
  for (Index i = 0; i < listed_.size(); ++i) {
    Curve& curve = listed_[i];
    if (curve.family != Curve::Family::table) curve.data = data_.data() + offsets[i];
    const bool polynomial = curve.family == Curve::Family::polynomial;
    quadratic &= polynomial && curve.size <= 3;
    affine_ &= polynomial && curve.size <= 2;
    integral_ &= curve.family != Curve::Family::power &&
                 std::all_of(curve.data, curve.data + curve.size,
                             [](double value) { return value == std::floor(value); });
  }
  quadratic ? reserve_scattered(quadratic_, size()) : reserve_scattered(general_, size());
  for (const Index i : list_.of_resource) {
    const Curve& c = listed_[i];
    if (quadratic) {
      quadratic_.push_back({c.data[0], c.size > 1 ? c.data[1] : 0, c.size > 2 ? c.data[2] : 0});
    } else {
      general_.push_back(c);
    }
  }
}

Curve Costs::compile(CostType type, Span<double> given) {
  for (std::size_t i = 0; i < given.size(); ++i) {
    if (std::isfinite(given[i])) continue;
    const std::string where =
        type == CostType::table ? " at load " + std::to_string(i + 1) : " among its parameters";
    throw InputError("the cost has " + show(given[i]) + where + "; only finite numbers will do");
  }
  if (type == CostType::polynomial && !given.empty()) return compile_polynomial(given);
  if (type == CostType::table && !given.empty()) {
    check_table(given);
    return {given.begin(), nullptr, count_of(given), Curve::Family::table};
  }
  if (type == CostType::power && given.size() == 3) {
    require_non_negative("scale", given[0]);
    require_non_negative("exponent", given[1]);
    return compile_power(given[0], given[1], given[2]);
  }
  if (type == CostType::bpr && given.size() == 4) {
    const double time = given[0], capacity = given[1], b = given[2], power = given[3];
    require_non_negative("free_flow_time", time);
    require_non_negative("b", b);
    require_non_negative("power", power);
    if (capacity <= 0) throw InputError("capacity is " + show(capacity) + "; it must be above 0");
    if (time == 0 || b == 0) return compile_power(0, 0, time);
    const double scale = time * b / std::pow(capacity, power);
    if (power <= kMaxDegree && !(scale > 1e-300 && scale < 1e300)) {
      throw InputError("free_flow_time × b / capacity^power overflows; use other units");
    }
    return compile_power(scale, power, time);
  }
  throw InputError("the cost has no values, or too few or too many for its type");
}

Curve Costs::compile_polynomial(Span<double> given) {
  while (given.size() > 1 && given[given.size() - 1] == 0) given = {given.begin(), given.end() - 1};
  if (given.size() > kMaxDegree + 1) {
    throw InputError("the degree is " + std::to_string(given.size() - 1) + "; the limit is " +
                     std::to_string(kMaxDegree) + ". Use a table instead");
  }
  append_falling_basis(given, data_);
  if (!std::all_of(data_.end() - count_of(given), data_.end(),
                   [](double b) { return std::isfinite(b); })) {
    throw InputError("the cost overflows; scale its coefficients down");
  }
  check_polynomial(given);
  return {nullptr, nullptr, count_of(given), Curve::Family::polynomial};
}

Curve Costs::compile_power(double scale, double exponent, double offset) {
  if (exponent > kMaxDegree) {
    throw InputError("the exponent is " + show(exponent) + "; the limit is " +
                     std::to_string(kMaxDegree) + ". Use a table instead");
  }
  if (scale == 0 || exponent + 1 == std::floor(exponent + 1)) {
    double coefficients[kMaxDegree + 1] = {offset};
    const Index degree = static_cast<Index>(std::round(exponent));
    coefficients[degree] += scale;
    return compile_polynomial({coefficients, coefficients + degree + 1});
  }
  const double first = offset + scale;
  check_table({&first, &first + 1});
  const bool tabulate = monomials_.size() < kTabulatedExponents;
  const Monomial& unit = monomials_.try_emplace(exponent, exponent + 1, tabulate).first->second;
  data_.insert(data_.end(), {offset, scale});
  return {nullptr, &unit, 2, Curve::Family::power};
}

}  // namespace congtax
