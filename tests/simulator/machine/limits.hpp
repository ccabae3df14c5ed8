// The limits that every GPU from compute capability 7.5 on shares, and this device's size.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

namespace simulator {

inline constexpr uint32_t kWarpSize = 32;
inline constexpr uint32_t kMaxBlockThreads = 1024;
inline constexpr std::array<uint32_t, 3> kMaxBlockSize = {1024, 1024, 64};
inline constexpr std::array<uint32_t, 3> kMaxGridSize = {0x7fffffff, 65535, 65535};
inline constexpr uint32_t kMaxSharedBytes = 48 * 1024;
inline constexpr uint32_t kMaxConstantBytes = 64 * 1024;
inline constexpr uint32_t kMaxLocalBytes = 512 * 1024;
inline constexpr uint32_t kMaxParameterBytes = 32764;

inline constexpr uint64_t kGlobalBytes = uint64_t{4} << 30;
inline constexpr uint32_t kMultiprocessors = 2;
inline constexpr uint32_t kThreadsPerMultiprocessor = 1024;
inline constexpr uint32_t kBlocksPerMultiprocessor = 4;

constexpr uint32_t blocks_per_multiprocessor(uint32_t block_threads) {
  return std::min(kBlocksPerMultiprocessor, kThreadsPerMultiprocessor / block_threads);
}

}  // namespace simulator
