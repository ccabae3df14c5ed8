// CUDA's atomics with no guards.
#include <array>
#include <utility>

#include "perf/atomics/variant.hpp"

namespace sm5::detail::perf {
namespace {

template <Operation Op>
__device__ uint32_t apply(uint32_t* word, uint32_t value) {
  switch (Op) {
    case Operation::and_: return atomicAnd(word, value);
    case Operation::or_: return atomicOr(word, value);
    case Operation::xor_: return atomicXor(word, value);
    case Operation::iadd: return atomicAdd(word, value);
    case Operation::imax: return atomicMax(reinterpret_cast<int*>(word), int(value));
    case Operation::imin: return atomicMin(reinterpret_cast<int*>(word), int(value));
    case Operation::umax: return atomicMax(word, value);
    case Operation::umin: return atomicMin(word, value);
    case Operation::cmp_exch: return atomicCAS(word, kInitialWord, value);
    default: return atomicExch(word, value);
  }
}

template <int Number>
__global__ void __launch_bounds__(kGroupSize)
    bare_atomic(const uint32_t* __restrict__ values, uint32_t* target, uint32_t* originals, uint32_t mask) {
  constexpr Variant variant{Number};
  const uint32_t id = blockIdx.x * kGroupSize + threadIdx.x;
  const uint32_t index = variant.uniform ? mask : (variant.shared ? threadIdx.x : id) & mask;
  [[maybe_unused]] uint32_t original = 0;
  if constexpr (variant.shared) {
    __shared__ uint32_t tile[kGroupSize];
    tile[threadIdx.x] = target[id];
    __syncthreads();
    original = apply<variant.operation>(tile + index, values[id]);
    __syncthreads();
    target[id] = tile[threadIdx.x];
  } else {
    original = apply<variant.operation>(target + index, values[id]);
  }
  if constexpr (variant.returns) originals[id] = original;
}

template <int Number>
void launch(const AtomicArguments& with, cudaStream_t stream) {
  bare_atomic<Number><<<with.values.count / kGroupSize, kGroupSize, 0, stream>>>(with.values.data, with.target.data,
                                                                                 with.originals.data, with.mask);
}

// A pointer has no layout, so one kernel serves them all.
constexpr int kernel_number(Variant variant) {
  return variant.in(variant.shared ? Place::shared_raw : Place::global_raw).number;
}

template <int... Numbers>
constexpr auto launches(std::integer_sequence<int, Numbers...> /*all*/) {
  return std::array{&launch<kernel_number({Numbers})>...};
}

}  // namespace

AtomicKernel bare_kernel(Variant variant) {
  return {launches(std::make_integer_sequence<int, kVariantCount>()).at(variant.number),
          "bare_atomicILi" + std::to_string(kernel_number(variant)) + "E"};
}

}  // namespace sm5::detail::perf
