// Arrays of registers that a shader indexes: cb#, icb and x# (D3D11.3 7.3, 7.5).
#ifndef SM5_KERNELS_ARRAYS_CUH
#define SM5_KERNELS_ARRAYS_CUH

#include "sm5/kernels/views.cuh"

namespace sm5 {

// A constant buffer, or the immediate one. Past what is bound it reads 0, whatever size the shader declares.
struct ConstantView {
  const uint32_t* words;
  uint32_t count;  // of 16-byte constants

  SM5_FN bool contains(uint32_t index) const { return index < count; }
  SM5_FN static uint32_t word_index(uint32_t index, uint32_t component) { return index * 4 + component; }
  SM5_FN uint32_t at(uint32_t index, uint32_t component) const {
    return contains(index) ? detail::load<Memory::read_only>(words + word_index(index, component)) : 0;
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
