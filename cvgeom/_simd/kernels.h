// Fills the table for the instruction set whose header was included before this one.
#pragma once

#include "filter_rows.h"
#include "halving_rows.h"
#include "locate_rows.h"
#include "position_rows.h"
#include "sample_rows.h"
#include "shuffle_rows.h"

namespace cvgeom::CVGEOM_ISA {

const RowKernels* kernels() {
  static constexpr RowKernels kTable = {
      kName,
      kBytes,
      pick,
      halve,
      {blend_across<false>, blend_across<true>},
      {blend_down<false>, blend_down<true>},
      {sum_down<uint8_t>, sum_down<uint16_t>, sum_down<int16_t>, sum_down<float>},
      {sum_across<uint8_t>, sum_across<uint16_t>, sum_across<int16_t>, sum_across<float>},
      locate_affine,
      place_affine,
      place_perspective,
      place_floats,
      locate,
      choose_sampler,
  };
  return &kTable;
}

}  // namespace cvgeom::CVGEOM_ISA
