#include <cub/device/device_histogram.cuh>
#include <cub/device/device_reduce.cuh>
#include <cub/device/device_select.cuh>

#include "perf/cuda_status.hpp"
#include "perf/programs/contenders.hpp"

namespace sm5::detail::perf::with_cub {
namespace {

struct IsOdd {
  __device__ bool operator()(uint32_t value) const { return value % 2 != 0; }
};

struct Twice {
  __device__ uint2 operator()(uint32_t value) const { return {value, value}; }
};

struct SumAndParity {
  __device__ uint2 operator()(uint2 a, uint2 b) const { return {a.x + b.x, a.y ^ b.y}; }
};

size_t bytes(Words words) { return words.count * sizeof(uint32_t); }

}  // namespace

// The shader's second word sums the steps up to the maximum, and so equals it.
void umax_one_word(const ProgramArguments& with) {
  size_t room = bytes(with.scratch);
  uint32_t* peak = with.output.data;
  require_success(cub::DeviceReduce::Max(with.scratch.data, room, with.input.data, peak, with.input.count, with.stream),
                  "cub::DeviceReduce::Max");
  require_success(cudaMemcpyAsync(peak + 1, peak, sizeof *peak, cudaMemcpyDeviceToDevice, with.stream),
                  "cudaMemcpyAsync");
}

void histogram(const ProgramArguments& with) {
  size_t room = bytes(with.scratch);
  const auto* samples = reinterpret_cast<const uint8_t*>(with.input.data);
  require_success(cub::DeviceHistogram::HistogramEven(with.scratch.data, room, samples, with.output.data, kBinCount + 1,
                                                      0, int{kBinCount}, int(bytes(with.input)), with.stream),
                  "cub::DeviceHistogram::HistogramEven");
}

void compact(const ProgramArguments& with) {
  size_t room = bytes(with.scratch);
  require_success(cub::DeviceSelect::If(with.scratch.data, room, with.input.data, with.queue.data, with.counter,
                                        with.input.count, IsOdd(), with.stream),
                  "cub::DeviceSelect::If");
  require_success(cub::DeviceReduce::TransformReduce(with.scratch.data, room, with.queue.data,
                                                     reinterpret_cast<uint2*>(with.output.data), with.queue.count,
                                                     SumAndParity(), Twice(), uint2{}, with.stream),
                  "cub::DeviceReduce::TransformReduce");
}

}  // namespace sm5::detail::perf::with_cub
