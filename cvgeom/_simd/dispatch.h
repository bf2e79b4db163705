// How a Cython module reaches the vector twins of its loops.
//
// The module's header declares a struct of function pointers, such as MoveKernels. Its .cpp file is
// compiled once for each instruction set, in that set's namespace, and defines kMoveKernels there.
// Every kernel gives the bits of the loop that it stands in for.
#pragma once

#include "basics.h"

// Declares lookup(instruction_set), which gives that set's Rows. Set 0 is none, and gives null.
#if defined(CVGEOM_X86)
#define CVGEOM_KERNELS(Rows, lookup)                                     \
  namespace avx2 {                                                       \
  extern const Rows k##Rows;                                             \
  }                                                                      \
  namespace avx512 {                                                     \
  extern const Rows k##Rows;                                             \
  }                                                                      \
  static inline const Rows* lookup(int set) {                            \
    return set == 1 ? &avx2::k##Rows : set ? &avx512::k##Rows : nullptr; \
  }
#elif defined(CVGEOM_ARM)
#define CVGEOM_KERNELS(Rows, lookup) \
  namespace neon {                   \
  extern const Rows k##Rows;         \
  }                                  \
  static inline const Rows* lookup(int set) { return set ? &neon::k##Rows : nullptr; }
#else
#define CVGEOM_KERNELS(Rows, lookup) \
  static inline const Rows* lookup(int) { return nullptr; }
#endif
