// TwoTaps loads both taps of kWords outputs from a row of one channel, as two vectors of floats
// with one output in each word. It may read 20 bytes past a tap.
#pragma once

#include "_simd/vectors.h"

namespace cvgeom::CVGEOM_ISA {

// kSharing consecutive outputs, 4 or 2, share one load of 16 bytes, which starts at the first tap
// of their leader. Each word of `picks` indexes the four bytes at one output's first tap.
template <int kSharing, class T>
struct TwoTaps {
  Ints picks;
  ptrdiff_t leaders[kWords / kSharing];

  explicit TwoTaps(const int32_t* first) {
    static constexpr ByteMask kLeaders(
        [](int i) { return i / (4 * kSharing) * 4 * kSharing + i % 4; });
    static constexpr ByteMask kLowBytes([](int i) { return i & 12; });
    const Ints gaps = sub(load(first), shuffle(load(first), kLeaders));
    picks = add(shuffle(shift_left(gaps, sizeof(T) / 2), kLowBytes), ints(0x03020100));
    repeat<kWords / kSharing>([&](int i) { leaders[i] = first[i * kSharing]; });
  }

  FloatNeighbours in(const T* row) const {
    const auto load_shared = [&](int leader, Ints mask, int skip = 0) {
      const T* const samples = row + skip;
      return shuffle(
          load_lanes([&](int lane) { return samples + leaders[4 / kSharing * lane + leader]; }),
          mask);
    };
    if constexpr (!kIsFloat<T> && kSharing == 4) {
      return split_words<T>(load_shared(0, picks));
    } else if constexpr (!kIsFloat<T>) {
      return split_words<T>(join_halves(load_shared(0, picks), load_shared(1, picks)));
    } else if constexpr (kSharing == 4) {
      return {as_floats(load_shared(0, picks)), as_floats(load_shared(0, picks, 1))};
    } else {
      const Ints next = add(picks, ints(0x04040404));
      const Ints a = load_shared(0, zip_low<64>(picks, next)),
                 b = load_shared(1, zip_high<64>(picks, next));
      return {as_floats(zip_low<64>(a, b)), as_floats(zip_high<64>(a, b))};
    }
  }
};

// Without sharing, each output has its own load.
template <class T>
struct TwoTaps<0, T> {
  const int32_t* first;

  explicit TwoTaps(const int32_t* given) : first(given) {}

  FloatNeighbours in(const T* row) const {
    return load_neighbours<T>([&](int i) { return row + first[i]; });
  }
};

}  // namespace cvgeom::CVGEOM_ISA
