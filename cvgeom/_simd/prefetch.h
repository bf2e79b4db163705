// Asks for a cache line ahead of its use. Any address will do: nothing is read.
#pragma once

#if defined(_MSC_VER)
#include <intrin.h>
#endif

namespace cvgeom {

static inline void prefetch(const void* at) {
#if !defined(_MSC_VER)
  __builtin_prefetch(at, 0, 2);
#elif defined(_M_X64)
  _mm_prefetch(static_cast<const char*>(at), _MM_HINT_T1);
#else
  __prefetch(at);
#endif
}

}  // namespace cvgeom
