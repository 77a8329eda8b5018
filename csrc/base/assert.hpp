// Invariants that the sanitized build checks. Other builds compile the conditions and drop them.
#pragma once

#include <stdexcept>
#include <string>

namespace congtax {

#ifdef CONGTAX_ASSERTIONS
inline constexpr bool kAssertions = true;
#else
inline constexpr bool kAssertions = false;
#endif

// An exception rather than an abort, so that the test which met it is the one that fails.
[[noreturn]] inline void invariant_failed(const char* condition, const char* file, int line) {
  throw std::logic_error(std::string(file) + ":" + std::to_string(line) +
                         ": invariant failed: " + condition);
}

}  // namespace congtax

#define CONGTAX_ASSERT(...)                 \
  (!::congtax::kAssertions || (__VA_ARGS__) \
       ? void()                             \
       : ::congtax::invariant_failed(#__VA_ARGS__, __FILE__, __LINE__))
