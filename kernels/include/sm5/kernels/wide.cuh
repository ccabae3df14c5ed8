// Raw and structured loads and stores of several words of a t# or u#, as one access of 8 or 16 bytes where the memory
// is so aligned and wholly inside the view. Anywhere else each is the function that it is named after.
#ifndef SM5_KERNELS_WIDE_CUH
#define SM5_KERNELS_WIDE_CUH

#include "sm5/kernels/views.cuh"

namespace sm5 {

#ifdef __CUDA_ARCH__
namespace detail {

// `bytes` has the bits of every stride and offset. It mostly folds, which leaves one test for the whole kernel.
template <uint32_t Words, class View>
SM5_FN View empty_unless_aligned(View view, uint32_t bytes) {
  static_assert(View::memory == Memory::read_only || View::memory == Memory::global);
  constexpr uint32_t kLowBits = Words * 4 - 1;
  if ((bytes & kLowBits) != 0 || (uint32_t(reinterpret_cast<uint64_t>(view.words)) & kLowBits) != 0) view.count = 0;
  return view;
}

template <uint32_t Words, Memory M>
SM5_FN Register load_vector(const uint32_t* first) {
  if constexpr (Words == 2) {
    const uint2 pair = load<M>(reinterpret_cast<const uint2*>(first));
    return {pair.x, pair.y, 0, 0};
  } else {
    const uint4 quad = load<M>(reinterpret_cast<const uint4*>(first));
    return {quad.x, quad.y, quad.z, quad.w};
  }
}

// In PTX, or the compiler would share a word's store with the narrow path and split the rest.
template <uint32_t Count>
SM5_FN void store_vector(uint32_t* first, Register value) {
  const uint64_t address = __cvta_generic_to_global(first);
  if constexpr (Count == 4) {
    asm volatile("st.global.v4.u32 [%0], {%1, %2, %3, %4};" ::"l"(address), "r"(value.x), "r"(value.y), "r"(value.z),
                 "r"(value.w)
                 : "memory");
  } else {
    asm volatile("st.global.v2.u32 [%0], {%1, %2};" ::"l"(address), "r"(value.x), "r"(value.y) : "memory");
    if (Count == 3) first[2] = value.z;
  }
}

}  // namespace detail
#endif

// The components that `Components` leaves out may hold anything.
template <uint32_t Components, Memory M>
SM5_FN Register ld_raw_wide(RawView<M> view, uint32_t byte_offset) {
#ifdef __CUDA_ARCH__
  constexpr uint32_t kWords = Components < mask::Z ? 2 : 4;
  if (__builtin_expect(detail::empty_unless_aligned<kWords>(view, byte_offset).contains(byte_offset, kWords), 1))
    return detail::load_vector<kWords, M>(view.words + view.word_index(byte_offset));
#endif
  return ld_raw<Components>(view, byte_offset);
}

template <uint32_t Components, Memory M>
SM5_FN Register ld_structured_wide(StructuredView<M> view, uint32_t index, uint32_t byte_offset) {
#ifdef __CUDA_ARCH__
  constexpr uint32_t kWords = Components < mask::Z ? 2 : 4;
  const auto aligned = detail::empty_unless_aligned<kWords>(view, view.stride | byte_offset);
  if (__builtin_expect(aligned.contains({index, byte_offset}, kWords), 1))
    return detail::load_vector<kWords, M>(view.words + view.word_index({index, byte_offset}));
#endif
  return ld_structured<Components>(view, index, byte_offset);
}

template <uint32_t Count, Memory M>
SM5_FN void store_raw_wide(RawView<M> view, uint32_t byte_offset, Register value) {
#ifdef __CUDA_ARCH__
  const auto aligned = detail::empty_unless_aligned < Count == 2 ? 2 : 4 > (view, byte_offset);
  if (__builtin_expect(aligned.contains(byte_offset, Count), 1))
    return detail::store_vector<Count>(view.words + view.word_index(byte_offset), value);
#endif
  store_raw<Count>(view, byte_offset, value);
}

template <uint32_t Count, Memory M>
SM5_FN void store_structured_wide(StructuredView<M> view, uint32_t index, uint32_t byte_offset, Register value) {
#ifdef __CUDA_ARCH__
  const auto aligned = detail::empty_unless_aligned < Count == 2 ? 2 : 4 > (view, view.stride | byte_offset);
  if (__builtin_expect(aligned.contains({index, byte_offset}, Count), 1))
    return detail::store_vector<Count>(view.words + view.word_index({index, byte_offset}), value);
#endif
  store_structured<Count>(view, index, byte_offset, value);
}

}  // namespace sm5

#endif
