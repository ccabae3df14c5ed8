#include "perf/programs/contenders.hpp"
#include "perf/programs/guards.cuh"

namespace sm5::detail::perf::hand_written {
namespace {

// Direct3D aligns a raw view to 16 bytes, and checks each word by itself.
__device__ uint4 load4(Words from, uint32_t quad) {
  if (quad < from.count / 4) return __ldg(reinterpret_cast<const uint4*>(from.data) + quad);
  return {load(from, quad * 4), load(from, quad * 4 + 1), load(from, quad * 4 + 2), 0};
}

__global__ void __launch_bounds__(kScatter.threads) and_scatter_kernel(Words keys, Words bitmap) {
  const uint32_t key = load(keys, blockIdx.x * kScatter.threads + threadIdx.x);
  if (key / 32 < bitmap.count) atomicAnd(bitmap.data + key / 32, ~(1u << key % 32));
}

__global__ void __launch_bounds__(kPeak.threads) umax_one_word_kernel(Words values, Words peak) {
  const uint32_t value = load(values, blockIdx.x * kPeak.threads + threadIdx.x);
  if (peak.count == 0) return;
  const uint32_t before = atomicMax(peak.data, value);
  if (value > before && peak.count > 1) atomicAdd(peak.data + 1, value - before);
}

__device__ void count_bytes(uint32_t* tile, uint32_t word) {
#pragma unroll
  for (int shift = 0; shift < 32; shift += 8) atomicAdd(tile + (word >> shift & 255), 1);
}

__global__ void __launch_bounds__(kHistogram.threads) histogram_kernel(Words words, Words bins) {
  __shared__ uint32_t tile[kBinCount];
  tile[threadIdx.x] = 0;
  __syncthreads();
  const uint4 quad = load4(words, blockIdx.x * kHistogram.threads + threadIdx.x);
  count_bytes(tile, quad.x);
  count_bytes(tile, quad.y);
  count_bytes(tile, quad.z);
  count_bytes(tile, quad.w);
  __syncthreads();
  if (threadIdx.x < bins.count) atomicAdd(bins.data + threadIdx.x, tile[threadIdx.x]);
}

__global__ void __launch_bounds__(kAppend.threads) compact_append_kernel(Words values, Words queue, uint32_t* counter) {
  const uint32_t value = load(values, blockIdx.x * kAppend.threads + threadIdx.x);
  if (value % 2 == 0 || counter == nullptr) return;
  const uint32_t slot = atomicAdd(counter, 1);
  if (slot < queue.count) queue.data[slot] = value;
}

__global__ void __launch_bounds__(kFold.threads) compact_fold_kernel(Words queue, Words folded) {
  uint32_t sum = 0;
  uint32_t parity = 0;
#pragma unroll
  for (uint32_t offset = 0; offset < kFold.words; offset += kFold.threads) {
    const uint32_t value = load(queue, blockIdx.x * kFold.words + threadIdx.x + offset);
    sum += value;
    parity ^= value;
  }
  if (folded.count > 0) atomicAdd(folded.data, sum);
  if (folded.count > 1) atomicXor(folded.data + 1, parity);
}

}  // namespace

void and_scatter(const ProgramArguments& with) {
  and_scatter_kernel<<<kScatter.groups(with.input), kScatter.threads, 0, with.stream>>>(with.input, with.output);
}

void umax_one_word(const ProgramArguments& with) {
  umax_one_word_kernel<<<kPeak.groups(with.input), kPeak.threads, 0, with.stream>>>(with.input, with.output);
}

void histogram(const ProgramArguments& with) {
  histogram_kernel<<<kHistogram.groups(with.input), kHistogram.threads, 0, with.stream>>>(with.input, with.output);
}

void compact(const ProgramArguments& with) {
  compact_append_kernel<<<kAppend.groups(with.input), kAppend.threads, 0, with.stream>>>(with.input, with.queue,
                                                                                         with.counter);
  compact_fold_kernel<<<kFold.groups(with.queue), kFold.threads, 0, with.stream>>>(with.queue, with.output);
}

}  // namespace sm5::detail::perf::hand_written
