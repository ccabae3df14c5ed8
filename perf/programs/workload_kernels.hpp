// The other six programs of tests/corpus/bench in plain CUDA, with the guards that Direct3D's rules need. Each takes
// its constants as parameters, and knows the format of its texture.
#pragma once

#include <cuda_runtime_api.h>

#include "perf/words.hpp"

namespace sm5::detail::perf {

// What the shaders fix.
inline constexpr uint32_t kHashThreads = 64, kSlotCount = 1 << 20;
inline constexpr uint32_t kPlotTile = 8, kPlotWidth = 1024, kPlotHeight = 768, kMostTurns = 200;
inline constexpr uint32_t kMatrixTile = 16;
inline constexpr uint32_t kParticleThreads = 64, kParticleWords = 8;
inline constexpr uint32_t kScanThreads = 512;
inline constexpr uint32_t kScreenTile = 16, kTilesAcross = 80, kLightCount = 1024, kFarthest = 999999;

struct Grid {
  dim3 groups;
  cudaStream_t stream;
};

struct Image {
  const uint32_t* texels;
  uint32_t width, height;
};

namespace hand_written {
void hash_set(Grid grid, Words keys, Words slots, Words tally);
void mandelbrot(Grid grid, Words times);
void matmul(Grid grid, Words a, Words b, Words c, uint32_t n);
// A structured view is aligned to 4 bytes. The second is promised 16, which a shader cannot be.
void particles(Grid grid, Words all, float dt);
void aligned_particles(Grid grid, Words all, float dt);
void scan(Grid grid, Words values, Words sums);
void tile_culling(Grid grid, Image depth, Words lights, Words masks);
}  // namespace hand_written

}  // namespace sm5::detail::perf
