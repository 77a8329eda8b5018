#include "base/simd.hpp"

#include <cstdlib>

namespace congtax {

bool wide_vectors() {
#if defined(__x86_64__)
  static const bool wide = [] {
    const char* portable = std::getenv("CONGTAX_PORTABLE");
    return __builtin_cpu_supports("avx2") && !(portable && *portable == '1');
  }();
  return wide;
#else
  return false;
#endif
}

}  // namespace congtax
