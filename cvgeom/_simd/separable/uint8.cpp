// These kernels do OpenCV's linear, cubic and Lanczos resize of uint8, with 16-bit sums between the
// passes. Their scalar loops are in _kernels.pyx.
#include "uint8.h"

#include "_simd/vectors.h"

namespace cvgeom::CVGEOM_ISA {

// Joins the sums of the coarse and of the fine weights, and drops the bits that kKind does not
// keep.
template <Arithmetic kKind>
CVGEOM_INLINE Ints joined(Ints high, Ints low) {
  constexpr int kDropped = dropped_bits(kKind);
  if constexpr (kKind == kWarp) {
    // The high half of this product is -low >> 7.
    return shift_right16(add16(add16(high, shorts(1)), mul_high16(low, shorts(-512))), 1);
  } else {
    repeat<fine_bits(kKind) - kDropped>([&](int) { high = add16(high, high); });
    if constexpr (kKind == kExact) return add16(high, low);
    else if constexpr (kKind == kLinear) return add16(high, shift_right16(low, kDropped));
    else
      return add16(add16(high, shorts(-kSumOffset)),
                   shift_right16(add16(low, shorts(1 << kDropped >> 1)), kDropped));
  }
}

// Filters two rows at once, so that they share the loads of the masks and weights. A lane holds up
// to eight 16-bit sums. It reads up to 16 bytes from a tap, and writes less than 32 bytes past a
// row's sums.
//
// A pair's coarse weights add up to at most 128, and so do its fine ones, so dot8 cannot saturate.
// All of a sample's fine weights add up to less than 256, so their sum fits uint16. Where bits are
// rounded off, ties go up.
template <Arithmetic kKind, int kPairs, bool kHalfLanes>
CVGEOM_INLINE void sum_lanes(const LanePlan plan, const uint8_t* const* row_pair,
                             uint8_t* const* sum_pair) {
  const uint8_t* const rows[] = {row_pair[0], row_pair[1]};
  uint8_t* outs[] = {sum_pair[0], sum_pair[1]};
  const ptrdiff_t step = 2 * plan.step, plane = 16 * static_cast<ptrdiff_t>(plan.count);
  for (ptrdiff_t lane = 0; lane < plan.count; lane += kLanes) {
    const uint8_t* const planned = plan.planes + 16 * lane;
    const Ints mask = load(planned);
    ptrdiff_t offsets[2 * kLanes];
    repeat<(kLanes << kHalfLanes)>(
        [&](int i) { offsets[i] = plan.offsets[(lane << kHalfLanes) + i]; });
    Ints high[2], low[2];
    repeat<kPairs>([&](int pair) {
      const Ints coarse = load(planned + (2 * pair + 1) * plane);
      const Ints fine = load(planned + (2 * pair + 2) * plane);
      repeat<2>([&](int row) {
        const auto address = [&](int i) {
          return rows[row] + 2 * pair * plan.channels + offsets[i];
        };
        const Ints taps = shuffle(kHalfLanes ? load_halves(address) : load_lanes(address), mask);
        high[row] = pair ? add16(high[row], dot8(taps, coarse)) : dot8(taps, coarse);
        low[row] = pair ? add16(low[row], dot8(taps, fine)) : dot8(taps, fine);
      });
    });
    repeat<2>([&](int row) {
      store_lanes(outs[row], step, {joined<kKind>(high[row], low[row])});
      outs[row] += kLanes * step;
    });
  }
}

template <Arithmetic kKind>
CVGEOM_KERNEL void horizontal_by_lanes(const LanePlan* plan, const uint8_t* const* rows,
                                       uint8_t* const* sums) {
  const auto run = [&](auto pairs) {
    constexpr int kPairs = decltype(pairs)::value;
    if (plan->half_lanes) sum_lanes<kKind, kPairs, true>(*plan, rows, sums);
    else sum_lanes<kKind, kPairs, false>(*plan, rows, sums);
  };
  if constexpr (kKind < kCubicOrLanczos) run(std::integral_constant<int, 1>());
  else if constexpr (kKind == kTrueCubic) run(std::integral_constant<int, 2>());
  else if (plan->pairs == 2) run(std::integral_constant<int, 2>());
  else run(std::integral_constant<int, 4>());
}

// Each word loads four taps of one output, and sums them exactly in int32. The totals start with
// the offset and the half that rounds them. It reads only taps. The last store starts
// at a multiple of kWords sums, and is a full vector.
CVGEOM_KERNEL void horizontal_by_words(const WordPlan* given, const uint8_t* const* rows,
                                       uint8_t* const* sums) {
  static constexpr ByteMask kFront([](int i) { return i % 2 ? ByteMask::kZero : i - i % 4 / 2; });
  static constexpr ByteMask kBack(
      [](int i) { return i % 2 ? ByteMask::kZero : i + 2 - i % 4 / 2; });
  const WordPlan plan = *given;
  const uint16_t* const weights = reinterpret_cast<const uint16_t*>(plan.weights);
  const Ints start = ints((1 - 2 * kSumOffset) * (1 << plan.dropped_bits >> 1));
  for (ptrdiff_t x = 0; x < plan.count; x += kWords) {
    const auto pair = [&](int tap) {
      const uint16_t* const at = weights + tap * plan.capacity + x;
      return bit_or(load_widened(at), shift_left(load_widened(at + plan.capacity), 16));
    };
    Ints totals[] = {start, start};
    for (int tap = 0; tap < plan.taps; tap += 4) {
      const Ints front = pair(tap), back = pair(tap + 2);
      repeat<2>([&](int row) {
        const Ints four = load_words([&](int i) { return rows[row] + tap + plan.first[x + i]; });
        totals[row] = add(totals[row], add(dot16(shuffle(four, kFront), front),
                                           dot16(shuffle(four, kBack), back)));
      });
    }
    repeat<2>([&](int row) {
      const Ints total = shift_right_signed(totals[row], plan.dropped_bits);
      store(sums[row] + 2 * x, order_packed(pack_int16(total, total)));
    });
  }
}

// Writes exactly `count` samples to each output row, saturated to uint8. It reads at least kBytes
// sums of each row. blend(weights) returns a function that turns one vector from each row of sums
// into int16 samples.
template <int kTaps, class Blend>
CVGEOM_INLINE void vertical_rows(const VerticalPass vertical, Blend blend) {
  const uint8_t* rows[kTaps];
  repeat<kTaps>([&](int tap) { rows[tap] = vertical.sums[tap]; });
  for (int y = 0; y < vertical.rows; ++y) {
    int16_t weights[kTaps];
    repeat<kTaps>([&](int tap) {
      weights[tap] = static_cast<const int16_t*>(vertical.weights)[tap * vertical.capacity + y];
    });
    const auto blended = blend(weights);
    const auto words = [&](ptrdiff_t i) {
      return blended([&](int tap) { return load(rows[tap] + 2 * i); });
    };
    store_row<uint8_t>(vertical.out + y * vertical.stride, vertical.count, [&](ptrdiff_t i) {
      return order_packed(pack_uint8(words(i), words(i + kBytes / 2)));
    });
  }
}

// This is OpenCV's arithmetic. A sum has 7 bits of fraction and fits int16. Its product with an
// 11-bit weight is truncated to 2 bits of fraction, and the total is rounded, with ties up.
CVGEOM_KERNEL void vertical_linear(const VerticalPass* vertical) {
  vertical_rows<2>(vertical->copy(), [](const int16_t* weights) {
    return [upper = shorts(weights[0]), lower = shorts(weights[1])](auto row) {
      const Ints sum = add16(mul_high16(row(0), upper), mul_high16(row(1), lower));
      return shift_right16(add16(sum, shorts(2)), 2);
    };
  });
}

// Computes the exact int32 dot product of kTaps signed rows with their weights, adds a bias, and
// shifts right by kShift. With kToEven, the bias is 1 more where the shifted sum is odd. Two rows
// are interleaved, so that one dot16 weights both.
template <int kTaps, int kShift, bool kToEven = false>
struct Dot {
  Ints pairs[kTaps / 2], bias;

  Dot(const int16_t* weights, int32_t start) : bias(ints(start)) {
    repeat<kTaps / 2>(
        [&](int k) { pairs[k] = zip_low<16>(shorts(weights[2 * k]), shorts(weights[2 * k + 1])); });
  }
  template <class Row>
  Ints operator()(Row row) const {
    Ints low = bias, high = bias;
    repeat<kTaps / 2>([&](int k) {
      const Ints a = row(2 * k), b = row(2 * k + 1);
      low = add(low, dot16(zip_low<16>(a, b), pairs[k]));
      high = add(high, dot16(zip_high<16>(a, b), pairs[k]));
    });
    const auto shifted = [](Ints sum) {
      if constexpr (kToEven) sum = add(sum, bit_and(shift_right(sum, kShift), ints(1)));
      return shift_right_signed(sum, kShift);
    };
    return pack_int16(shifted(low), shifted(high));
  }
};

// dot16 is signed, so 32768 is subtracted from both rows. The weights add up to 256, so the bias
// adds 256 * 32768 back, and another 32768 to round ties up.
CVGEOM_KERNEL void vertical_exact(const VerticalPass* vertical) {
  vertical_rows<2>(vertical->copy(), [](const int16_t* weights) {
    return [dot = Dot<2, 16>(weights, 257 * 32768)](auto row) {
      return dot([&](int tap) { return add16(row(tap), shorts(INT16_MIN)); });
    };
  });
}

CVGEOM_KERNEL void vertical_warp(const VerticalPass* vertical) {
  vertical_rows<2>(vertical->copy(),
                   [](const int16_t* weights) { return Dot<2, 20>(weights, 1 << 19); });
}

// The bias restores the kSumOffset that each row lacks, and adds a half to round ties up. A total
// has 7 + 11 bits of fraction, so int32 leaves ample headroom for overshoot.
template <int kTaps>
CVGEOM_INLINE void vertical_longer_of(const VerticalPass* vertical) {
  vertical_rows<kTaps>(vertical->copy(), [](const int16_t* weights) {
    int32_t bias = 1 << 17;
    repeat<kTaps>([&](int tap) { bias += kSumOffset * weights[tap]; });
    return Dot<kTaps, 18>(weights, bias);
  });
}

CVGEOM_KERNEL void vertical_longer(const VerticalPass* vertical) {
  if (vertical->taps == 4) vertical_longer_of<4>(vertical);
  else vertical_longer_of<8>(vertical);
}

// The weights add up to 1 << 14, so the bias is a constant. Only the rows that can have many ties
// pay for rounding them to even.
CVGEOM_KERNEL void vertical_true_cubic(const VerticalPass* vertical) {
  constexpr int32_t kBias = (kSumOffset << 14) + (1 << 20);
  VerticalPass row = vertical->copy();
  const int16_t* weights = static_cast<const int16_t*>(row.weights);
  const int16_t* const end = weights + row.rows;
  for (row.rows = 1; weights < end; row.weights = ++weights, row.out += row.stride) {
    if (weights[0] == weights[3 * row.capacity]) {
      vertical_rows<4>(row, [](const int16_t* four) { return Dot<4, 21, true>(four, kBias - 1); });
    } else {
      vertical_rows<4>(row, [](const int16_t* four) { return Dot<4, 21>(four, kBias); });
    }
  }
}

// Fills kRows rows of a column that is kWords samples wide, with one sample in each word. It reads
// only its taps, and writes only its outputs. All sums are exact, so their order is free.
template <int kRows>
CVGEOM_INLINE void shift_column(const Uint8Shift& shift, const Floats (&weights)[4],
                                const uint8_t* src, uint8_t* out) {
  Floats left = load_samples(src), right = load_samples(src + shift.right), rows[4];
  repeat<kRows>([&](int k) {
    const Floats upper = fused(right, weights[1], fused(left, weights[0], floats(0.5f)));
    src += shift.src_stride;
    left = load_samples(src), right = load_samples(src + shift.right);
    rows[k] = floor(fused(right, weights[3], fused(left, weights[2], upper)));
  });
  uint8_t packed[4][kWords];
  store(packed, narrow_in_order<uint8_t>([&](int k) { return rows[k % kRows]; }));
  repeat<kRows>([&](int k) { std::memcpy(out + k * shift.stride, packed[k], kWords); });
}

CVGEOM_KERNEL void shift_rows(const Uint8Shift* given) {
  static_assert(kWords <= kNarrowestShift);
  const Uint8Shift shift = *given;
  Floats weights[4];
  repeat<4>([&](int k) { weights[k] = floats(shift.weights[k]); });
  const auto by = [&](auto rows) {
    cover(shift.rows, rows, [&](ptrdiff_t y) {
      cover(shift.count, kWords, [&](ptrdiff_t i) {
        shift_column<decltype(rows)::value>(shift, weights, shift.src + y * shift.src_stride + i,
                                            shift.out + y * shift.stride + i);
      });
    });
  };
  if (shift.rows >= 4) by(std::integral_constant<int, 4>());
  else by(std::integral_constant<int, 1>());
}

const Uint8Kernels kUint8Kernels = {
    horizontal_by_words,
    {horizontal_by_lanes<kLinear>, horizontal_by_lanes<kExact>, horizontal_by_lanes<kWarp>,
     horizontal_by_lanes<kCubicOrLanczos>, horizontal_by_lanes<kTrueCubic>},
    {vertical_linear, vertical_exact, vertical_warp, vertical_longer, vertical_true_cubic},
    shift_rows,
};

}  // namespace cvgeom::CVGEOM_ISA
