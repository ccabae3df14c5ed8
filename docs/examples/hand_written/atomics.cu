// Three ways to write an atomic: as HLSL does, as its assembly does, and aggregated within each warp.
#include <iostream>
#include <sm5/hlsl.cuh>

using sm5::uint;

__global__ void clear_bits(sm5::StructuredBuffer<uint> masks, sm5::RWByteAddressBuffer flags) {
  uint original;
  flags.InterlockedAnd(threadIdx.x * 4, masks[threadIdx.x], original);
}

__global__ void find_peaks(sm5::RWStructuredBuffer<uint> peaks, sm5::RWByteAddressBuffer flags) {
  const uint value = threadIdx.x, bin = value % 2, byte_offset = 0, mask = ~1u;
  sm5::atomic_and(flags.view(), byte_offset, mask);
  uint original = sm5::imm_atomic_umax(peaks.view(), {bin, byte_offset}, value);

  sm5::InterlockedMax(sm5::aggregated(peaks[bin]), value, original);  // an element, or a variable
  sm5::aggregated(flags).InterlockedAnd(byte_offset, mask);           // a raw buffer
  sm5::imm_atomic_umax(sm5::aggregated(flags.view()), 4, value);
}

int main() {
  uint* memory = nullptr;
  cudaError_t error = cudaMallocManaged(&memory, 6 * sizeof(uint));
  if (error == cudaSuccess) {
    uint *masks = memory, *flags = memory + 2, *peaks = memory + 4;
    masks[0] = masks[1] = 7;
    flags[0] = flags[1] = ~0u;
    peaks[0] = peaks[1] = 0;
    clear_bits<<<1, 256>>>({masks, 2}, {flags, 2});  // threads 2 to 255 are outside, and change nothing
    find_peaks<<<1, 64>>>({peaks, 2}, {flags, 2});
    error = cudaDeviceSynchronize();
    if (error == cudaSuccess) std::cout << flags[0] << ' ' << flags[1] << ' ' << peaks[0] << ' ' << peaks[1] << '\n';
  }
  if (error != cudaSuccess) std::cerr << cudaGetErrorString(error) << '\n';
  cudaFree(memory);
  return error == cudaSuccess ? 0 : 1;
}
