#include "perf/programs/contenders.hpp"
#include "sm5/hlsl.cuh"

namespace sm5::detail::perf::hlsl {
namespace {

__global__ void __launch_bounds__(kScatter.threads)
    and_scatter_kernel(StructuredBuffer<uint> keys, RWByteAddressBuffer bitmap) {
  const uint key = keys[blockIdx.x * kScatter.threads + threadIdx.x];
  bitmap.InterlockedAnd(key / 32 * 4, ~(1u << key % 32));
}

__global__ void __launch_bounds__(kPeak.threads)
    umax_one_word_kernel(ByteAddressBuffer values, RWByteAddressBuffer peak) {
  const uint value = values.Load((blockIdx.x * kPeak.threads + threadIdx.x) * 4);
  uint before = 0;
  peak.InterlockedMax(0, value, before);
  if (value > before) peak.InterlockedAdd(4, value - before);
}

__global__ void __launch_bounds__(kHistogram.threads)
    histogram_kernel(ByteAddressBuffer words, RWStructuredBuffer<uint> bins) {
  __shared__ GroupShared<uint, kBinCount> tile;
  tile[threadIdx.x] = 0;
  GroupMemoryBarrierWithGroupSync();
  const uint4 quad = words.Load4((blockIdx.x * kHistogram.threads + threadIdx.x) * 16);
  const uint w[] = {quad.x, quad.y, quad.z, quad.w};
#pragma unroll
  for (uint i = 0; i < 16; ++i) InterlockedAdd(tile[w[i / 4] >> i % 4 * 8 & 255], 1);
  GroupMemoryBarrierWithGroupSync();
  InterlockedAdd(bins[threadIdx.x], tile[threadIdx.x]);
}

__global__ void __launch_bounds__(kAppend.threads)
    compact_append_kernel(StructuredBuffer<uint> values, AppendStructuredBuffer<uint> queue) {
  const uint value = values[blockIdx.x * kAppend.threads + threadIdx.x];
  if (value % 2 != 0) queue.Append(value);
}

__global__ void __launch_bounds__(kFold.threads)
    compact_fold_kernel(StructuredBuffer<uint> queue, RWByteAddressBuffer folded) {
  uint sum = 0;
  uint parity = 0;
  for (uint offset = 0; offset < kFold.words; offset += kFold.threads) {
    const uint value = queue[blockIdx.x * kFold.words + threadIdx.x + offset];
    sum += value;
    parity ^= value;
  }
  folded.InterlockedAdd(0, sum);
  folded.InterlockedXor(4, parity);
}

template <class Input, class Output>
void launch(void (*kernel)(Input, Output), Shape shape, Words input, Words output, cudaStream_t stream) {
  kernel<<<shape.groups(input), shape.threads, 0, stream>>>({input.data, input.count}, {output.data, output.count});
}

}  // namespace

void and_scatter(const ProgramArguments& with) {
  launch(and_scatter_kernel, kScatter, with.input, with.output, with.stream);
}

void umax_one_word(const ProgramArguments& with) {
  launch(umax_one_word_kernel, kPeak, with.input, with.output, with.stream);
}

void histogram(const ProgramArguments& with) {
  launch(histogram_kernel, kHistogram, with.input, with.output, with.stream);
}

void compact(const ProgramArguments& with) {
  compact_append_kernel<<<kAppend.groups(with.input), kAppend.threads, 0, with.stream>>>(
      {with.input.data, with.input.count},
      AppendStructuredBuffer<uint>(with.queue.data, with.queue.count).with_counter(with.counter));
  launch(compact_fold_kernel, kFold, with.queue, with.output, with.stream);
}

}  // namespace sm5::detail::perf::hlsl
