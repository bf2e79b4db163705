// The scratch of one job is kept for the next.
//
// Given back to malloc beside a result, it may go back to the system with it. Each call would then
// fault in all of those pages again, which can take longer than its work.
#pragma once

#include <atomic>
#include <cstdlib>

namespace cvgeom {

class Scratch {
 public:
  // Returns a block of at least `size` bytes, or null if memory has run out.
  static void* take(std::size_t size) {
    Header* block = spare().exchange(nullptr);
    if (block && block->size >= size) return block + 1;
    std::free(block);
    block = static_cast<Header*>(std::malloc(sizeof(Header) + size));
    if (!block) return nullptr;
    block->size = size;
    return block + 1;
  }

  static void give_back(void* memory) {
    if (!memory) return;
    Header* const block = static_cast<Header*>(memory) - 1;
    std::free(block->size <= kLargestKept ? spare().exchange(block) : block);
  }

 private:
  static constexpr std::size_t kLargestKept = 1 << 22;

  struct Header {
    std::size_t size;
  };

  static std::atomic<Header*>& spare() {
    static std::atomic<Header*> block{nullptr};
    return block;
  }
};

}  // namespace cvgeom
