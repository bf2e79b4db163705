// These are the area engine's kernels: a vertical pass for one output row, and a horizontal pass
// for a strip of rows. Their scalar loops are in vertical.pxd and horizontal.pxd.
#include "simd.h"

#include "_simd/vectors.h"

namespace cvgeom::CVGEOM_ISA {

// The sums of kBytes samples fill four vectors, whatever the samples' type.
struct BlockSums {
  Ints v[4];
};

// uint8 has int16 weights, padded to an even count, and exact int32 sums. The weights' magnitudes
// add up to about 2 ** 22 at most, so a sum cannot overflow. Two rows are interleaved so that one
// dot16 weights both. Lane l of v[k] holds the sums of the four samples from 16 * l + 4 * k on.
CVGEOM_INLINE BlockSums sum_block(const uint8_t* at, ptrdiff_t stride, const int16_t* weights,
                                  int taps, const int32_t* earlier) {
  const Ints zero = ints(0);
  BlockSums sums;
  repeat<4>([&](int k) {
    sums.v[k] = earlier ? load_lanes([&](int lane) { return earlier + 16 * lane + 4 * k; }) : zero;
  });
  const auto weighted = [&](int tap, bool paired) {
    const Ints a = load(at + tap * stride), b = paired ? load(at + (tap + 1) * stride) : zero;
    const Ints pair = ints(read<int32_t>(weights + tap));
    const Ints low = zip_low<8>(a, b), high = zip_high<8>(a, b);
    return BlockSums{{dot16(zip_low<8>(low, zero), pair), dot16(zip_high<8>(low, zero), pair),
                      dot16(zip_low<8>(high, zero), pair), dot16(zip_high<8>(high, zero), pair)}};
  };
  const auto accumulate = [&](const BlockSums& more) {
    repeat<4>([&](int k) { sums.v[k] = add(sums.v[k], more.v[k]); });
  };
  int tap = 0;
  for (; tap + 4 <= taps; tap += 4) {
    accumulate(weighted(tap, true));
    accumulate(weighted(tap + 2, true));
  }
  if (taps & 2) accumulate(weighted(tap, true));
  if (taps & 1) accumulate(weighted(taps - 1, false));
  return sums;
}

// The other types have float weights and sums, which are added from the top row to the bottom one.
// v[k] holds the sums of the kWords samples from k * kWords on.
template <class T>
CVGEOM_INLINE BlockSums sum_block(const T* at, ptrdiff_t stride, const float* weights, int taps,
                                  const float* earlier) {
  BlockSums sums;
  repeat<4>([&](int k) { sums.v[k] = earlier ? load(earlier + k * kWords) : ints(0); });
  for (int tap = 0; tap < taps; ++tap) {
    const T* row = reinterpret_cast<const T*>(reinterpret_cast<const uint8_t*>(at) + tap * stride);
    const Floats weight = floats(weights[tap]);
    repeat<4>([&](int k) {
      const Floats samples = load_samples(row + k * kWords);
      sums.v[k] = as_ints(add(as_floats(sums.v[k]), mul(samples, weight)));
    });
  }
  return sums;
}

// Sums `taps` rows of `count` samples, where count >= kBytes, and touches nothing past them. With
// `resume`, it adds to the sums that are in `out`. It prefetches `next_rows` rows below the taps.
template <class T>
CVGEOM_KERNEL void sum_vertically(const uint8_t* top, ptrdiff_t stride, const void* weights,
                                  int taps, int next_rows, bool resume, void* out, int count) {
  using Weight = std::conditional_t<kIsByte<T>, int16_t, float>;
  using Sum = std::conditional_t<kIsByte<T>, int32_t, float>;
  Sum* const sums = static_cast<Sum*>(out);
  const auto keep = [&](int i, const BlockSums& block) {
    if constexpr (kIsByte<T>) store_by_lane(reinterpret_cast<uint8_t*>(sums + i), block.v);
    else repeat<4>([&](int k) { store(sums + i + k * kWords, block.v[k]); });
  };
  const auto run = [&](auto tap_count, bool resuming) {
    const auto block = [&](int i) {
      for (int row = taps; row < taps + next_rows; ++row) {
        repeat<(kBytes * sizeof(T) + 63) / 64>(
            [&](int line) { prefetch(top + row * stride + i * sizeof(T) + 64 * line); });
      }
      return sum_block(reinterpret_cast<const T*>(top) + i, stride,
                       static_cast<const Weight*>(weights), tap_count,
                       resuming ? sums + i : nullptr);
    };
    if (!resuming) return cover(count, kBytes, [&](int i) { keep(i, block(i)); });
    // The last block may overlap the one before, so it reads its sums before that one adds to them.
    const int last = count - kBytes;
    const BlockSums last_block = block(last);
    for (int i = 0; i < last; i += kBytes) keep(i, block(i));
    keep(last, last_block);
  };
  if (resume) run(taps, true);
  else if (taps == 2) run(std::integral_constant<int, 2>(), false);
  else if (taps == 4) run(std::integral_constant<int, 4>(), false);
  else if (taps == 8) run(std::integral_constant<int, 8>(), false);
  else run(taps, false);
}

// This is the same pass for float64, where count >= kBytes.
CVGEOM_KERNEL void sum_doubles_vertically(const uint8_t* top, ptrdiff_t stride,
                                          const double* weights, int taps, bool resume,
                                          double* sums, int count) {
  constexpr int kStep = kReals<double>;
  const auto block = [&](int i) {
    BlockSums block;
    repeat<4>([&](int k) { block.v[k] = resume ? load(sums + i + k * kStep) : ints(0); });
    for (int tap = 0; tap < taps; ++tap) {
      const double* const row = reinterpret_cast<const double*>(top + tap * stride) + i;
      repeat<4>([&](int k) {
        const Doubles product = mul(load_samples(row + k * kStep), doubles(weights[tap]));
        block.v[k] = as_ints(add(as_doubles(block.v[k]), product));
      });
    }
    return block;
  };
  const auto keep = [&](int i, const BlockSums& block) {
    repeat<4>([&](int k) { store(sums + i + k * kStep, block.v[k]); });
  };
  const int last = count - 4 * kStep;
  const BlockSums last_block = block(last);
  for (int i = 0; i < last; i += 4 * kStep) keep(i, block(i));
  keep(last, last_block);
}

// The horizontal pass works on the transposed strip: a "column" is a vector with one sample from
// each of kWords rows. Every tap is then a full vector, at any ratio and for any number of
// channels.

// Transposes `count` sums of each row into columns of floats. It goes four at a time, so it may
// read 3 samples and write 3 columns too many.
template <class T>
CVGEOM_INLINE void rows_to_columns(const uint8_t* sums, ptrdiff_t stride, ptrdiff_t count,
                                   float* columns) {
  for (ptrdiff_t i = 0; i < count; i += 4) {
    Ints v[4];
    repeat<4>([&](int k) {
      v[k] = load_lanes([&](int lane) { return sums + (4 * lane + k) * stride + 4 * i; });
    });
    transpose(v);
    repeat<4>([&](int k) {
      store(columns + (i + k) * kWords, kIsByte<T> ? as_ints(to_floats(v[k])) : v[k]);
    });
  }
}

// Filters kChannels of a pixel's `channels`, adding the taps from left to right. The loop is
// unrolled for outputs that have kUsual taps.
template <int kChannels, int kUsual>
CVGEOM_INLINE void filter_columns(const float* columns, int left, ptrdiff_t channels,
                                  const ColumnTaps taps, int count, float* out) {
  const float* weights = static_cast<const float*>(taps.weights);
  const ptrdiff_t pixel = channels * kWords;
  for (int x = 0; x < count; ++x, weights += taps.max_taps, out += pixel) {
    const float* at = columns + (taps.first[x] - left) * pixel;
    Floats sums[kChannels];
    repeat<kChannels>(
        [&](int c) { sums[c] = mul(load_floats(at + c * kWords), floats(weights[0])); });
    const auto add_tap = [&](int tap) {
      repeat<kChannels>([&](int c) {
        const Floats samples = load_floats(at + tap * pixel + c * kWords);
        sums[c] = add(sums[c], mul(samples, floats(weights[tap])));
      });
    };
    const int tap_count = taps.counts[x];
    if (tap_count == kUsual) repeat<kUsual - 1>([&](int tap) { add_tap(tap + 1); });
    else
      for (int tap = 1; tap < tap_count; ++tap) add_tap(tap);
    repeat<kChannels>([&](int c) { store(out + c * kWords, as_ints(sums[c])); });
  }
}

template <int kChannels>
CVGEOM_KERNEL void filter_channels(const float* columns, int left, int channels,
                                   const ColumnTaps& taps, int count, float* out) {
  switch (taps.max_taps) {
    case 2:
    case 3: return filter_columns<kChannels, 2>(columns, left, channels, taps, count, out);
    case 4: return filter_columns<kChannels, 4>(columns, left, channels, taps, count, out);
    case 6: return filter_columns<kChannels, 6>(columns, left, channels, taps, count, out);
    default: return filter_columns<kChannels, 8>(columns, left, channels, taps, count, out);
  }
}

// Transposes columns back into exactly `count` samples of each row. Integers are rounded, with ties
// to even, and saturated. Narrowing leaves a lane's samples in column-major order. A shuffle gives
// each row one word, and a transpose of four such vectors then gives 16 bytes of each row.
template <class T>
CVGEOM_INLINE void columns_to_rows(const float* columns, Floats scales, int count, uint8_t* out,
                                   ptrdiff_t stride) {
  constexpr int kSize = sizeof(T), kPerWord = 4 / kSize;
  static constexpr ByteMask kByRow(
      [](int i) { return (i % 4 / kSize * 4 + i / 4) * kSize + i % kSize; });
  const auto sixteen_bytes = [&](int i, Ints(&v)[4]) {
    repeat<4>([&](int k) {
      Floats group[kPerWord];
      repeat<kPerWord>([&](int j) {
        group[j] = load_floats(columns + (i + k * kPerWord + j) * kWords);
        if constexpr (kIsByte<T>) group[j] = mul(group[j], scales);
        if constexpr (kIsFloat<T>) group[j] = saturated(mul(group[j], floats(4)), group[j]);
      });
      v[k] = kIsFloat<T> ? narrow<T>(group) : shuffle(narrow<T>(group), kByRow);
    });
    transpose(v);
  };
  if (count * kSize < kBytes) {
    return cover(count, 16 / kSize, [&](int i) {
      Ints v[4];
      sixteen_bytes(i, v);
      store_lanes(out + i * kSize, stride, v);
    });
  }
  // Longer rows are stored in full vectors. The rows may all map to one cache set, which could not
  // keep their lines from one short store to the next.
  cover(count, kBytes / kSize, [&](int i) {
    Ints pieces[kLanes][4];
    repeat<kLanes>([&](int piece) { sixteen_bytes(i + piece * 16 / kSize, pieces[piece]); });
    repeat<4>([&](int k) {
      Ints rows[kLanes];
      repeat<kLanes>([&](int piece) { rows[piece] = pieces[piece][k]; });
      transpose_lanes(rows);
      repeat<kLanes>([&](int lane) {
        uint8_t* at = out + (4 * lane + k) * stride + i * kSize;
        prefetch(at + 256);
        store(at, rows[lane]);
      });
    });
  });
}

CVGEOM_KERNEL void filter_chunk(const float* columns, int left, int channels,
                                const ColumnTaps& taps, int count, float* results) {
  switch (channels) {
    case 1: return filter_channels<1>(columns, left, 1, taps, count, results);
    case 2: return filter_channels<2>(columns, left, 2, taps, count, results);
    case 3: return filter_channels<3>(columns, left, 3, taps, count, results);
    case 4: return filter_channels<4>(columns, left, 4, taps, count, results);
  }
  cover(channels, 4, [&](int c) {
    filter_columns<4, 2>(columns + c * kWords, left, channels, taps, count, results + c * kWords);
  });
}

// Writes `count` pixels to each of kWords rows. Both `count` pixels and a chunk must make at least
// 16 bytes. A last chunk that is shorter overlaps the one before.
template <class T>
CVGEOM_KERNEL void sum_horizontally(const Strip* strip, const ColumnTaps* all_taps, int count,
                                    uint8_t* out, ptrdiff_t stride) {
  const int channels = strip->channels, pixel_bytes = channels * sizeof(T);
  for (int done = 0; done < count; done += strip->chunk) {
    const int end = done + strip->chunk < count ? done + strip->chunk : count;
    const int x = (end - done) * pixel_bytes < 16 ? end - 1 - 15 / pixel_bytes : done;
    const ColumnTaps taps = {all_taps->max_taps, all_taps->first + x, all_taps->counts + x,
                             static_cast<const float*>(all_taps->weights) + x * all_taps->max_taps};
    const int left = taps.first[0], last = end - x - 1;
    const int samples = (taps.first[last] + taps.counts[last] - left) * channels;
    float* const columns = strip->scratch;
    float* const results = columns + (samples + 4) * kWords;
    rows_to_columns<T>(strip->sums + (left - strip->left) * channels * 4, strip->stride, samples,
                       columns);
    filter_chunk(columns, left, channels, taps, end - x, results);
    columns_to_rows<T>(results, load_floats(strip->scales), (end - x) * channels,
                       out + x * pixel_bytes, stride);
  }
}

const AreaKernels kAreaKernels = {
    kBytes,
    {sum_vertically<uint8_t>, sum_vertically<uint16_t>, sum_vertically<int16_t>,
     sum_vertically<float>},
    sum_doubles_vertically,
    {sum_horizontally<uint8_t>, sum_horizontally<uint16_t>, sum_horizontally<int16_t>,
     sum_horizontally<float>},
};

}  // namespace cvgeom::CVGEOM_ISA
