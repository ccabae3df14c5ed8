#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <random>
#include <vector>

namespace simulator {

// The source of every choice that hardware leaves open.
class Random {
 public:
  explicit Random(uint64_t seed) : noise_(2 * kRunBytes / sizeof(uint64_t)) {
    std::ranges::generate(noise_, std::mt19937_64(seed));
    engine_.seed(noise_.front());
  }

  uint32_t next() { return engine_() >> 32; }
  uint32_t below(size_t limit) { return uint64_t{next()} * limit >> 32; }

  // Copies from a pool, since every new thread asks for some.
  void fill_with_garbage(void* memory, size_t bytes) {
    for (size_t done = 0; done < bytes; done += kRunBytes) {
      std::memcpy(static_cast<std::byte*>(memory) + done, &noise_[below(noise_.size() / 2)],
                  std::min(kRunBytes, bytes - done));
    }
  }

 private:
  static constexpr size_t kRunBytes = 8192;

  std::linear_congruential_engine<uint64_t, 6364136223846793005U, 1442695040888963407U, 0> engine_;
  std::vector<uint64_t> noise_;
};

}  // namespace simulator
