// The cost of every resource, checked and ready to evaluate. Immutable; threads may share it.
#pragma once

#include <map>

#include "costs/curve.hpp"

namespace congtax {

// The four cost types, with their parameters in the order of the Python constructors.
enum class CostType : std::uint8_t { polynomial, power, bpr, table };

// A list of costs as given, and for each resource the position of its cost in that list.
struct CostList {
  std::vector<std::uint8_t> types;
  std::vector<Index> starts{0};  // cost i owns parameters[starts[i]..starts[i + 1]]
  std::vector<double> parameters;
  std::vector<Index> of_resource;
};

class Costs {
 public:
  explicit Costs(CostList list);  // throws InputError
  Costs(const Costs&) = delete;   // the curves point into this object

  const CostList& list() const { return list_; }
  Index size() const { return count_of(list_.of_resource); }
  const Curve& operator[](Index resource) const { return listed_[list_.of_resource[resource]]; }
  // Every p is quadratic, so Newton steps are exact.
  bool affine() const { return affine_; }
  // Every c(x) is a whole number.
  bool integral() const { return integral_; }

  // Calls `kernel` with one curve per resource, of the fastest family that fits them all.
  template <class Kernel>
  auto visit(Kernel kernel) const {
    return general_.empty() ? kernel(quadratic_) : kernel(general_);
  }

 private:
  Curve compile(CostType type, Span<double> parameters);
  Curve compile_polynomial(Span<double> coefficients);
  Curve compile_power(double scale, double exponent, double offset);

  CostList list_;
  std::vector<double> data_;
  std::map<double, Monomial> monomials_;
  std::vector<Curve> listed_, general_;
  std::vector<Quadratic> quadratic_;
  bool affine_ = true, integral_ = true;
};

}  // namespace congtax
