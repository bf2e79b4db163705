// This declares the SIMD kernel of convertMaps.
#pragma once

#include "_simd/dispatch.h"

namespace cvgeom {

// A map is two float planes, or float (x, y) pairs, or int16 pairs with or without a plane of
// codes.
enum MapForm { kPlanes, kPairs, kFixed, kWholePixels };

// This converts `count` positions. A form that has one array ignores the second pointer.
struct MapConversion {
  MapForm given, wanted;
  const uint8_t *first, *second;
  uint8_t *out_first, *out_second;
  int count;
  int32_t too_high;  // In fixed point, this stands for NaN and for all that is above int32's range.
};

struct ConversionKernels {
  // It returns false, and leaves all to the scalar loop, for a short run or between fixed forms.
  bool (*convert)(const MapConversion*);
};
CVGEOM_KERNELS(ConversionKernels, conversion_kernels)

}  // namespace cvgeom
