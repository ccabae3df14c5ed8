// Direct3D's bounds, for the hand-written kernels.
#pragma once

#include "perf/words.hpp"

namespace sm5::detail::perf::hand_written {

__device__ inline uint32_t load(Words from, uint32_t index) {
  return index < from.count ? __ldg(from.data + index) : 0;
}

__device__ inline void store(Words to, uint32_t index, uint32_t value) {
  if (index < to.count) to.data[index] = value;
}

}  // namespace sm5::detail::perf::hand_written
