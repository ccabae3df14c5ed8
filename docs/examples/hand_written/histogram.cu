// ../histogram/histogram.hlsl, ported by hand. It needs only sm5's headers:
//   nvcc -std=c++17 -I ../../../kernels/include histogram.cu
#include <algorithm>
#include <iostream>
#include <sm5/hlsl.cuh>

using sm5::uint;

constexpr uint kBins = 16;

__global__ void histogram(uint value_count, sm5::StructuredBuffer<uint> values, sm5::RWStructuredBuffer<uint> bins) {
  __shared__ sm5::GroupShared<uint, kBins> group_bins;
  const uint index = blockIdx.x * blockDim.x + threadIdx.x;
  const uint member = threadIdx.x;

  if (member < kBins) group_bins[member] = 0;
  sm5::GroupMemoryBarrierWithGroupSync();

  if (index < value_count) sm5::InterlockedAdd(group_bins[min(values[index] / 16, kBins - 1)], 1);
  sm5::GroupMemoryBarrierWithGroupSync();

  if (member < kBins) sm5::InterlockedAdd(bins[member], group_bins[member]);
}

void check(cudaError_t error) {
  if (error != cudaSuccess) throw std::runtime_error(cudaGetErrorString(error));
}

int main() try {
  uint* values = nullptr;
  uint* bins = nullptr;
  check(cudaMallocManaged(&values, 4 * sizeof(uint)));
  check(cudaMallocManaged(&bins, kBins * sizeof(uint)));
  std::copy_n(std::initializer_list<uint>{3, 20, 30, 255}.begin(), 4, values);
  std::fill_n(bins, kBins, 0);

  histogram<<<1, 256>>>(4, {values, 4}, {bins, kBins});
  check(cudaGetLastError());
  check(cudaDeviceSynchronize());

  for (uint i = 0; i < kBins; ++i) std::cout << bins[i] << ' ';
  std::cout << '\n';
  check(cudaFree(values));
  check(cudaFree(bins));
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
