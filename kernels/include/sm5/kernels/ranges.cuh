// Shader Model 5.1's ranges of registers. `index` counts from the range's first, and may differ between threads.
// Past what is bound it is undefined, and we choose an unbound slot.
#ifndef SM5_KERNELS_RANGES_CUH
#define SM5_KERNELS_RANGES_CUH

#include "sm5/kernels/descriptors.cuh"

namespace sm5 {
namespace detail {

// A pointer that was loaded from memory would otherwise make every access through it a generic one.
template <class T>
SM5_FN T* as_global(T* pointer) {
#ifdef __CUDA_ARCH__
  return static_cast<T*>(__cvta_global_to_generic(__cvta_generic_to_global(pointer)));
#else
  return pointer;
#endif
}

}  // namespace detail

SM5_FN BufferDescriptor buffer_at(RangeDescriptor range, uint32_t index) {
  const BufferDescriptor entry = index < range.count ? range.entries[index].buffer : BufferDescriptor{};
  return {detail::as_global(entry.data), entry.counter, entry.count, entry.layout};
}

SM5_FN TextureDescriptor texture_at(RangeDescriptor range, uint32_t index) {
  TextureDescriptor entry = index < range.count ? range.entries[index].texture : TextureDescriptor{};
  entry.data = detail::as_global(entry.data);
  return entry;
}

SM5_FN SamplerDescriptor sampler_at(RangeDescriptor range, uint32_t index) {
  return index < range.count ? range.entries[index].sampler : detail::unbound_sampler();
}

}  // namespace sm5

#endif
