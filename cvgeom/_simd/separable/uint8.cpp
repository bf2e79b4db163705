// OpenCV's linear, cubic and Lanczos resize of uint8, in 16-bit sums.
#include "uint8.h"

#include "_simd/vectors.h"

namespace cvgeom::CVGEOM_ISA {

// Two rows at once, which share the loads of the plan. A pair's coarse weights add up to under 128,
// so dot8 cannot saturate. Eight fine ones are under 256, so their sum fits uint16.
template <Arithmetic kKind, int kPairs, bool kHalves>
CVGEOM_INLINE void sum_lanes(const Lanes plan, const uint8_t* const* row_pair,
                             uint8_t* const* sum_pair) {
  const uint8_t* const rows[] = {row_pair[0], row_pair[1]};
  uint8_t* outs[] = {sum_pair[0], sum_pair[1]};
  const ptrdiff_t step = 2 * plan.step, plane = 16 * static_cast<ptrdiff_t>(plan.count);
  for (ptrdiff_t lane = 0; lane < plan.count; lane += kLanes) {
    const uint8_t* const planned = plan.planes + 16 * lane;
    const Ints mask = load(planned);
    ptrdiff_t offsets[2 * kLanes];
    repeat<(kLanes << kHalves)>([&](int i) { offsets[i] = plan.offsets[(lane << kHalves) + i]; });
    Ints high[2], low[2];
    repeat<kPairs>([&](int pair) {
      const Ints coarse = load(planned + (2 * pair + 1) * plane);
      const Ints fine = load(planned + (2 * pair + 2) * plane);
      repeat<2>([&](int row) {
        const auto window = [&](int i) {
          return rows[row] + 2 * pair * plan.channels + offsets[i];
        };
        const Ints taps = shuffle(kHalves ? load_halves(window) : load_lanes(window), mask);
        high[row] = pair ? add16(high[row], dot8(taps, coarse)) : dot8(taps, coarse);
        low[row] = pair ? add16(low[row], dot8(taps, fine)) : dot8(taps, fine);
      });
    });
    repeat<2>([&](int row) {
      Ints sums = add16(high[row], high[row]);
      if constexpr (kKind == kExact) sums = add16(add16(sums, sums), low[row]);
      else if constexpr (kKind == kLinear) sums = add16(sums, shift_right16(low[row], 4));
      else
        sums = add16(add16(sums, shorts(-kMiddle)), shift_right16(add16(low[row], shorts(8)), 4));
      store_lanes(outs[row], step, {sums});
      outs[row] += kLanes * step;
    });
  }
}

template <Arithmetic kKind>
CVGEOM_KERNEL void across(const Lanes* plan, const uint8_t* const* rows, uint8_t* const* sums) {
  const auto run = [&](auto pairs) {
    constexpr int kPairs = decltype(pairs)::value;
    if (plan->halves) sum_lanes<kKind, kPairs, true>(*plan, rows, sums);
    else sum_lanes<kKind, kPairs, false>(*plan, rows, sums);
  };
  if constexpr (kKind != kLonger) run(std::integral_constant<int, 1>());
  else if (plan->pairs == 2) run(std::integral_constant<int, 2>());
  else run(std::integral_constant<int, 4>());
}

// A word holds four taps of an output.
CVGEOM_KERNEL void horizontal_by_words(const Words* given, const uint8_t* const* rows,
                                       uint8_t* const* sums) {
  static constexpr ByteMask kFront([](int i) { return i % 2 ? ByteMask::kZero : i - i % 4 / 2; });
  static constexpr ByteMask kBack(
      [](int i) { return i % 2 ? ByteMask::kZero : i + 2 - i % 4 / 2; });
  const Words plan = *given;
  const uint16_t* const weights = reinterpret_cast<const uint16_t*>(plan.weights);
  for (ptrdiff_t x = 0; x < plan.count; x += kWords) {
    const auto pair = [&](int tap) {
      const uint16_t* const at = weights + tap * plan.capacity + x;
      return bit_or(load_widened(at), shift_left(load_widened(at + plan.capacity), 16));
    };
    Ints totals[] = {ints(8 - 16 * kMiddle), ints(8 - 16 * kMiddle)};
    for (int tap = 0; tap < plan.taps; tap += 4) {
      const Ints front = pair(tap), back = pair(tap + 2);
      repeat<2>([&](int row) {
        const Ints four = load_words([&](int i) { return rows[row] + tap + plan.first[x + i]; });
        totals[row] = add(totals[row], add(dot16(shuffle(four, kFront), front),
                                           dot16(shuffle(four, kBack), back)));
      });
    }
    repeat<2>([&](int row) {
      const Ints total = shift_right_signed(totals[row], 4);
      store(sums[row] + 2 * x, order_packed(pack_int16(total, total)));
    });
  }
}

// Makes each row of a vertical. blend(weights) gives a function from a vector of each row of sums
// to the samples, as int16.
template <int kTaps, class Blend>
CVGEOM_INLINE void go_down(const VerticalPass vertical, Blend blend) {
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

CVGEOM_KERNEL void linear_down(const VerticalPass* vertical) {
  go_down<2>(vertical->copy(), [](const int16_t* weights) {
    return [upper = shorts(weights[0]), lower = shorts(weights[1])](auto row) {
      const Ints sum = add16(mul_high16(row(0), upper), mul_high16(row(1), lower));
      return shift_right16(add16(sum, shorts(2)), 2);
    };
  });
}

// The exact sum of kTaps signed rows, plus a bias, over 2 ** kShift.
template <int kTaps, int kShift>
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
    return pack_int16(shift_right_signed(low, kShift), shift_right_signed(high, kShift));
  }
};

// dot16 is signed, so both rows go down by 32768, and the sum by 256 times that.
CVGEOM_KERNEL void exact_down(const VerticalPass* vertical) {
  go_down<2>(vertical->copy(), [](const int16_t* weights) {
    return [dot = Dot<2, 16>(weights, 257 * 32768)](auto row) {
      return dot([&](int tap) { return add16(row(tap), shorts(INT16_MIN)); });
    };
  });
}

template <int kTaps>
CVGEOM_INLINE void longer_down_of(const VerticalPass* vertical) {
  go_down<kTaps>(vertical->copy(), [](const int16_t* weights) {
    int32_t bias = 1 << 17;
    repeat<kTaps>([&](int tap) { bias += kMiddle * weights[tap]; });
    return Dot<kTaps, 18>(weights, bias);
  });
}

CVGEOM_KERNEL void longer_down(const VerticalPass* vertical) {
  if (vertical->taps == 4) longer_down_of<4>(vertical);
  else longer_down_of<8>(vertical);
}

const Uint8Kernels kUint8Kernels = {
    horizontal_by_words,
    {across<kLinear>, across<kExact>, across<kLonger>},
    {linear_down, exact_down, longer_down},
};

}  // namespace cvgeom::CVGEOM_ISA
