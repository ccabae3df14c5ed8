// Arrays of registers that a shader indexes: cb#, icb and x# (D3D11.3 7.3, 7.5).
#ifndef SM5_KERNELS_ARRAYS_CUH
#define SM5_KERNELS_ARRAYS_CUH

#include "sm5/kernels/descriptors.cuh"

namespace sm5 {

// A constant buffer, or the immediate one. Past what is bound it reads 0, whatever size the shader declares.
struct ConstantView {
  const uint32_t* words;
  uint32_t count;  // of 16-byte constants

  SM5_FN uint32_t at(uint32_t index, uint32_t component) const {
#ifdef __CUDA_ARCH__
    // With the guard inside, the compiler may merge these and move them out of loops. It would move an unguarded one
    // out of its `if` too.
    uint32_t value;
    asm("{ .reg .pred inside; setp.lt.u32 inside, %2, %3; mov.u32 %0, 0; @inside ld.global.nc.u32 %0, [%1]; }"
        : "=r"(value)
        : "l"(words + uint64_t(index) * 4 + component), "r"(index), "r"(count));
    return value;
#else
    return index < count ? words[index * 4 + component] : 0;
#endif
  }
};

SM5_FN ConstantView constant_view(const BufferDescriptor& buffer) {
  return {static_cast<const uint32_t*>(buffer.data), buffer.count};
}

// An index outside is undefined. We choose to read 0 and to drop writes.
template <uint32_t Length, uint32_t Components>
struct IndexableTemp {
  uint32_t words[Length][Components];

  SM5_FN uint32_t at(uint32_t index, uint32_t component) const { return index < Length ? words[index][component] : 0; }
  SM5_FN void set(uint32_t index, uint32_t component, uint32_t value) {
    if (index < Length) words[index][component] = value;
  }
};

}  // namespace sm5

#endif
