// Vector code chosen at run time.
//
// A kernel is written once over `Vector<N>::Doubles` and works lane by lane, with no fused
// multiply-add, so that every width gives the same bits.
#pragma once

#if defined(__x86_64__)
#define CONGTAX_WIDE [[gnu::target("avx2")]]
#else
#define CONGTAX_WIDE
#endif
#define CONGTAX_INLINE [[gnu::always_inline]] inline

namespace congtax {

template <int Width>
struct Vector {
  // Unaligned, and allowed to alias the doubles that it is laid over.
  typedef double Doubles __attribute__((vector_size(8 * Width), aligned(8), may_alias));
};

// Whether CONGTAX_WIDE functions may run. CONGTAX_PORTABLE=1 in the environment says no.
bool wide_vectors();

}  // namespace congtax
