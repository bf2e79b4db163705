// How Cython code reaches the SIMD kernels that stand in for its loops.
//
// A header declares a table of function pointers, such as MoveKernels. The .cpp file of the same
// name is compiled for each instruction set, in that set's namespace, and defines kMoveKernels
// there. Every kernel matches its scalar loop bit for bit.
//
// CVGEOM_KERNELS and CVGEOM_WIDE_KERNELS both define lookup(instruction_set), which returns that
// set's table, or null for set 0.
//
// Most kernels gain nothing from 64-byte vectors, so under CVGEOM_KERNELS a CPU with AVX-512 gets
// the AVX2 table. setup.py also compiles for AVX-512 where a header has CVGEOM_WIDE_KERNELS.
#pragma once

#include "basics.h"

#define CVGEOM_TABLE(isa, Table) \
  namespace isa {                \
  extern const Table k##Table;   \
  }

#define CVGEOM_LOOKUP(Table, lookup, first, second)                         \
  CVGEOM_TABLE(first, Table)                                                \
  CVGEOM_TABLE(second, Table)                                               \
  static inline const Table* lookup(int set) {                              \
    return set == 1 ? &first::k##Table : set ? &second::k##Table : nullptr; \
  }

#if defined(CVGEOM_X86)
#define CVGEOM_KERNELS(Table, lookup) CVGEOM_LOOKUP(Table, lookup, avx2, avx2)
#define CVGEOM_WIDE_KERNELS(Table, lookup) CVGEOM_LOOKUP(Table, lookup, avx2, avx512)
#elif defined(CVGEOM_ARM)
#define CVGEOM_KERNELS(Table, lookup) CVGEOM_LOOKUP(Table, lookup, neon, neon)
#define CVGEOM_WIDE_KERNELS CVGEOM_KERNELS
#else
#define CVGEOM_KERNELS(Table, lookup) \
  static inline const Table* lookup(int) { return nullptr; }
#define CVGEOM_WIDE_KERNELS CVGEOM_KERNELS
#endif
