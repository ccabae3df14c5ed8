// HLSL's groupshared arrays and barriers.
#ifndef SM5_HLSL_GROUP_SHARED_CUH
#define SM5_HLSL_GROUP_SHARED_CUH

#include "sm5/hlsl/element.cuh"

namespace sm5 {

// `groupshared uint bins[256]` is `__shared__ sm5::GroupShared<uint, 256> bins`. As in HLSL it starts undefined.
template <class T, uint32_t Count>
class GroupShared {
  static_assert(sizeof(T) % 4 == 0, "sm5: an element's size must be a multiple of 4 bytes");

 public:
  // For the assembly-level functions, such as imm_atomic_umax.
  SM5_FN StructuredView<Memory::shared> view() { return {words_, Count, sizeof(T)}; }

  SM5_FN auto operator[](uint index) { return detail::Member<T, Memory::shared>::at(view(), index, 0); }

 private:
  uint32_t words_[Count * (sizeof(T) / 4)];
};

// A host compiler has no group to wait for, so these are for CUDA alone. __syncthreads() is also a fence for the group.
#ifdef __CUDACC__
__device__ __forceinline__ void GroupMemoryBarrier() { __threadfence_block(); }
__device__ __forceinline__ void DeviceMemoryBarrier() { __threadfence(); }
__device__ __forceinline__ void AllMemoryBarrier() { __threadfence(); }
__device__ __forceinline__ void GroupMemoryBarrierWithGroupSync() { __syncthreads(); }
__device__ __forceinline__ void DeviceMemoryBarrierWithGroupSync() {
  __threadfence();
  __syncthreads();
}
__device__ __forceinline__ void AllMemoryBarrierWithGroupSync() { DeviceMemoryBarrierWithGroupSync(); }
#endif

}  // namespace sm5

#endif
