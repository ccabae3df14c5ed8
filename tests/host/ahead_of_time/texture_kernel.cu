#include "tests/host/ahead_of_time/texture_kernel.hpp"

namespace sm5::test {
namespace {

// Each thread adds a filtered value to its texel. The grid is larger than the texture.
__global__ void add_samples(Texture2D<float> source, SamplerState sampler, RWTexture2DArray<uint> sums) {
  uint width, height, layers;
  sums.GetDimensions(width, height, layers);
  const float value = source.SampleLevel(sampler, {float(threadIdx.x) / float(width), 0.5f}, 0);
  InterlockedAdd(sums[{threadIdx.x, threadIdx.y, layers - 1}], uint(value + source[{0, 0}]));
}

}  // namespace

void launch_add_samples(Texture2D<float> source, SamplerState sampler, RWTexture2DArray<uint> sums) {
  add_samples<<<1, dim3(3, 2)>>>(source, sampler, sums);
}

}  // namespace sm5::test
