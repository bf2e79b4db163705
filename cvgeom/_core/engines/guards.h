// Scratch is one block, in which AddressSanitizer cannot tell one buffer from the next. So in its
// build a guard follows each buffer, and is poisoned while the engine works.
#pragma once

#if defined(__SANITIZE_ADDRESS__)
#include <sanitizer/asan_interface.h>
#endif

#include <cstddef>
#include <cstdint>

namespace cvgeom {

#if defined(__SANITIZE_ADDRESS__)
constexpr int kGuardBytes = 128;

// This records where an engine's guards lie. All zeros is the empty list.
struct Guards {
  struct {
    std::ptrdiff_t at, size, stride, count;
  } buffers[16];
  int listed;

  void add(std::ptrdiff_t at, std::ptrdiff_t size, std::ptrdiff_t stride, std::ptrdiff_t count) {
    buffers[listed++] = {at, size, stride, count};
  }
  void poison(std::uint8_t* scratch, bool on) const {
    for (int i = 0; i < listed; ++i) {
      const auto& [at, size, stride, count] = buffers[i];
      for (std::ptrdiff_t k = 0; k < count; ++k) {
        (on ? __asan_poison_memory_region : __asan_unpoison_memory_region)(
            scratch + at + k * stride + size, stride - size);
      }
    }
  }
};
#else
constexpr int kGuardBytes = 0;

struct Guards {
  void add(std::ptrdiff_t, std::ptrdiff_t, std::ptrdiff_t, std::ptrdiff_t) {}
  void poison(std::uint8_t*, bool) const {}
};
#endif

}  // namespace cvgeom
