// What the gathering engines share with their vector kernels.
#pragma once

#include "_simd/twins.h"

namespace cvgeom {

// A row's gathers as byte shuffles: block b loads the 16 source bytes at offsets[b], reorders them
// by masks[16 * b ...] and yields `step` outputs. Blocks are padded to a multiple of kBlockGroup.
constexpr int kBlockGroup = 4;
struct Shuffles {
  int blocks, step;
  const int32_t* offsets;
  const uint8_t* masks;
  const uint8_t *coarse, *fine;  // linear only: each weight in two bytes, laid out as the masks
};

struct GatherRows {
  int vector_bytes;
  int (*pick)(const Shuffles*, const uint8_t* row, uint8_t* out, int count);
  // Indexed by whether the mode is LINEAR_EXACT.
  void (*blend_across[2])(const Shuffles*, const uint8_t* const* rows, uint16_t* const* outs);
  void (*blend_down[2])(const uint16_t* upper, const uint16_t* lower, const int16_t* weights,
                        uint8_t* out, int count);
};
CVGEOM_TWINS(GatherRows, gather_rows)

}  // namespace cvgeom
