// The atomics of <sm5/hlsl.cuh>.
#include <array>
#include <type_traits>
#include <utility>

#include "perf/atomics/variant.hpp"
#include "sm5/hlsl.cuh"

namespace sm5::detail::perf {
namespace {

template <Operation Op>
using Word = std::conditional_t<Op == Operation::imax || Op == Operation::imin, int, uint>;

template <Place Where, class T>
using Target = std::conditional_t<Where == Place::global_raw, RWByteAddressBuffer,
                                  std::conditional_t<Where == Place::global_typed, RWBuffer<T>, RWStructuredBuffer<T>>>;

#define SM5_APPLY(Name)                                              \
  if constexpr (std::is_same_v<Memory, const RWByteAddressBuffer>) { \
    memory.Name(index * 4, operands...);                             \
  } else {                                                           \
    Name(memory[index], operands...);                                \
  }

// The operands are the value, with what to compare before it and the original after it where they apply.
template <Operation Op, class Memory, class... Operands>
__device__ void apply(Memory& memory, uint index, Operands&&... operands) {
  if constexpr (Op == Operation::and_) {
    SM5_APPLY(InterlockedAnd)
  } else if constexpr (Op == Operation::or_) {
    SM5_APPLY(InterlockedOr)
  } else if constexpr (Op == Operation::xor_) {
    SM5_APPLY(InterlockedXor)
  } else if constexpr (Op == Operation::iadd) {
    SM5_APPLY(InterlockedAdd)
  } else if constexpr (Op == Operation::imax || Op == Operation::umax) {
    SM5_APPLY(InterlockedMax)
  } else if constexpr (Op == Operation::imin || Op == Operation::umin) {
    SM5_APPLY(InterlockedMin)
  } else if constexpr (Op == Operation::exch) {
    SM5_APPLY(InterlockedExchange)
  } else if constexpr (sizeof...(operands) == 2) {
    SM5_APPLY(InterlockedCompareStore)
  } else {
    SM5_APPLY(InterlockedCompareExchange)
  }
}
#undef SM5_APPLY

template <Operation Op, bool Returns, class Memory>
__device__ uint update(Memory& memory, uint index, Word<Op> value) {
  Word<Op> original = 0;
  const auto with = [&](auto... inputs) {
    if constexpr (Returns) {
      apply<Op>(memory, index, inputs..., original);
    } else {
      apply<Op>(memory, index, inputs...);
    }
  };
  if constexpr (Op == Operation::cmp_exch) {
    with(uint{kInitialWord}, value);
  } else {
    with(value);
  }
  return original;
}

template <int Number, class Resource>
__global__ void __launch_bounds__(kGroupSize)
    hlsl_atomic(StructuredBuffer<uint> values, const Resource target, RWStructuredBuffer<uint> originals, uint mask) {
  constexpr Variant variant{Number};
  using T = Word<variant.operation>;
  const uint id = blockIdx.x * kGroupSize + threadIdx.x;
  const uint index = variant.uniform ? mask : (variant.shared ? threadIdx.x : id) & mask;
  [[maybe_unused]] uint original = 0;
  if constexpr (variant.shared) {
    __shared__ GroupShared<T, kGroupSize> tile;
    tile[threadIdx.x] = target.Load(id);
    GroupMemoryBarrierWithGroupSync();
    original = update<variant.operation, variant.returns>(tile, index, values[id]);
    GroupMemoryBarrierWithGroupSync();
    target[id] = T(tile[threadIdx.x]);
  } else {
    original = update<variant.operation, variant.returns>(target, index, values[id]);
  }
  if constexpr (variant.returns) originals[id] = original;
}

template <int Number>
void launch(const AtomicArguments& with, cudaStream_t stream) {
  constexpr Variant variant{Number};
  using Resource = Target<variant.place, Word<variant.operation>>;
  hlsl_atomic<Number, Resource><<<with.values.count / kGroupSize, kGroupSize, 0, stream>>>(
      {with.values.data, with.values.count}, {with.target.data, with.target.count},
      {with.originals.data, with.originals.count}, with.mask);
}

// HLSL has one kind of groupshared array.
constexpr int kernel_number(Variant variant) {
  return variant.shared ? variant.in(Place::shared_structured).number : variant.number;
}

template <int... Numbers>
constexpr auto launches(std::integer_sequence<int, Numbers...> /*all*/) {
  return std::array{&launch<kernel_number({Numbers})>...};
}

}  // namespace

AtomicKernel hlsl_kernel(Variant variant) {
  return {launches(std::make_integer_sequence<int, kVariantCount>()).at(variant.number),
          "hlsl_atomicILi" + std::to_string(kernel_number(variant)) + "E"};
}

}  // namespace sm5::detail::perf
