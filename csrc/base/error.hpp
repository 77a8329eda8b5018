// The refusal that builders throw, so that kernels only ever see valid input.
#pragma once

#include <cstdio>
#include <stdexcept>
#include <string>

#include "base/arrays.hpp"

namespace congtax {

// `resource` is set when the fault lies with one resource; the caller knows its name.
struct InputError : std::invalid_argument {
  explicit InputError(const std::string& message, Index at = kNoIndex)
      : std::invalid_argument(message), resource(at) {}
  Index resource;
};

inline std::string show(double value) {
  char text[32];
  std::snprintf(text, sizeof text, "%.15g", value);
  return text;
}

}  // namespace congtax
