// Fills the table for the instruction set whose header was included before this one.
#pragma once

#include "filter_rows.h"
#include "halving_rows.h"
#include "lens_rows.h"
#include "locate_rows.h"
#include "mixing_rows.h"
#include "moving_rows.h"
#include "pair_rows.h"
#include "position_rows.h"
#include "pyramid_rows.h"
#include "sample_rows.h"
#include "shuffle_rows.h"

namespace cvgeom::CVGEOM_ISA {

template <class T>
CVGEOM_INLINE void fill_filters(RowKernels* table, Depth depth) {
  table->sum_down[depth] = sum_down<T>;
  table->sum_across[depth] = sum_across<T>;
  table->sum_pairs[depth] = sum_pairs<T>;
}

// AVX-512 is given the table of AVX2, and replaces only the kernels that gain from its width.
void fill_table(RowKernels* table) {
  table->name = kName;
  table->vector_bytes = kBytes;
  fill_filters<uint8_t>(table, kUint8);
  fill_filters<uint16_t>(table, kUint16);
  fill_filters<int16_t>(table, kInt16);
  fill_filters<float>(table, kFloat32);
  table->distort = distort;
  table->mix = mix;
  // These go together: each leaves the tail of a span as the next one's vectors need it.
  table->locate_affine = locate_affine;
  table->place_affine = place_affine;
  table->place_perspective = place_perspective;
  table->place_nearest = place_nearest;
  table->place_floats = place_floats;
  table->place_doubles = place_doubles;
  table->locate = locate;
  narrower_sampler = table->sampler;
  table->sampler = choose_sampler;
  if constexpr (kLanes <= 2) {
    table->pick = pick;
    table->halve = halve;
    table->mirror = mirror;
    table->transpose = transpose_block;
    repeat<2>([&](auto k) {
      table->blend_across[k] = blend_across<k == 1>;
      table->blend_down[k] = blend_down<k == 1>;
      table->widen_rows[k] = widen_rows<4 + k>;
      table->narrow_rows[k] = narrow_rows<4 + k>;
    });
  }
}

}  // namespace cvgeom::CVGEOM_ISA
