// Raw and structured views of u#, t# and g#: their bounds, loads and stores (D3D11.3 7.13, 22.4.10 to 22.4.13).
#ifndef SM5_KERNELS_VIEWS_CUH
#define SM5_KERNELS_VIEWS_CUH

#include "sm5/kernels/descriptors.cuh"

#ifndef __CUDACC_RTC__
#include <atomic>
#endif

namespace sm5 {

enum class Memory {
  read_only,  // t#
  global,     // u#
  coherent,   // a globallycoherent u#
  shared,     // g#
};

namespace detail {

#ifndef __CUDA_ARCH__
// Direct3D's words are indivisible, so threads on the host must reach them as atomics.
template <class Unit>
SM5_FN std::atomic<Unit>& as_atomic(const Unit* unit) {
  static_assert(sizeof(std::atomic<Unit>) == sizeof(Unit) && std::atomic<Unit>::is_always_lock_free);
  return *reinterpret_cast<std::atomic<Unit>*>(const_cast<Unit*>(unit));
}
#endif

template <Memory M, class Unit>
SM5_FN Unit load(const Unit* unit) {
#ifdef __CUDA_ARCH__
  if constexpr (M == Memory::read_only)
    return __ldg(unit);
  else if constexpr (M == Memory::coherent)
    return *static_cast<const volatile Unit*>(unit);
  else
    return *unit;
#else
  return as_atomic(unit).load(std::memory_order_relaxed);
#endif
}

template <Memory M, class Unit>
SM5_FN void store(Unit* unit, Unit value) {
  static_assert(M != Memory::read_only, "sm5: only a writable resource (RW...) can be stored to");
#ifdef __CUDA_ARCH__
  if constexpr (M == Memory::coherent)
    *static_cast<volatile Unit*>(unit) = value;
  else
    *unit = value;
#else
  as_atomic(unit).store(value, std::memory_order_relaxed);
#endif
}

SM5_FN constexpr uint32_t words_spanned(uint32_t components) {
  return components >= mask::W ? 4 : components >= mask::Z ? 3 : components >= mask::Y ? 2 : 1;
}

}  // namespace detail

// In both views the low two bits of a byte offset are ignored: Direct3D forbids the unaligned access, and on CUDA it
// would fault. Bounds are compared in words and before any multiplication, so that nothing wraps.
template <Memory M>
struct RawView {
  static constexpr Memory memory = M;
  using Address = uint32_t;  // a byte offset

  uint32_t* words;
  uint32_t count;  // of words

  SM5_FN bool contains(Address byte_offset, uint32_t span = 1) const { return byte_offset / 4 + (span - 1) < count; }
  SM5_FN uint32_t word_index(Address byte_offset) const { return byte_offset / 4; }
};

template <Memory M>
struct StructuredView {
  static constexpr Memory memory = M;
  struct Address {
    uint32_t index, byte_offset;
  };

  uint32_t* words;
  uint32_t count;   // of structures
  uint32_t stride;  // in bytes

  SM5_FN bool contains(Address at, uint32_t span = 1) const {
    return (at.index < count) & (at.byte_offset / 4 + span <= stride / 4);
  }
  SM5_FN uint32_t word_index(Address at) const { return at.index * (stride / 4) + at.byte_offset / 4; }
};

template <Memory M>
SM5_FN RawView<M> raw_view(const BufferDescriptor& buffer) {
  return {static_cast<uint32_t*>(buffer.data), buffer.count};
}

template <Memory M>
SM5_FN StructuredView<M> structured_view(const BufferDescriptor& buffer, uint32_t stride) {
  return {static_cast<uint32_t*>(buffer.data), buffer.count, stride};
}

// Called by each of a group's threads, before a barrier.
template <uint32_t Threads, uint32_t Count>
SM5_FN void zero_shared(uint32_t (&words)[Count], uint32_t thread) {
  for (uint32_t first = 0; first < Count; first += Threads) {
    if (first + thread < Count) words[first + thread] = 0;
  }
}

namespace detail {

template <uint32_t Components, Memory M>
SM5_FN Register load_words(const uint32_t* first) {
  Register r{};
  if (Components & mask::X) r.x = load<M>(first);
  if (Components & mask::Y) r.y = load<M>(first + 1);
  if (Components & mask::Z) r.z = load<M>(first + 2);
  if (Components & mask::W) r.w = load<M>(first + 3);
  return r;
}

}  // namespace detail

// Reads the words that `Components` names. Each is checked by itself, and is 0 when outside.
template <uint32_t Components, Memory M>
SM5_FN Register ld_raw(RawView<M> view, uint32_t byte_offset) {
  constexpr uint32_t kSpan = detail::words_spanned(Components), kRest = Components & ~(1u << (kSpan - 1));
  // All the words under one guard first, which is the usual case; then without the last, and so on.
  if (view.contains(byte_offset, kSpan))
    return detail::load_words<Components, M>(view.words + view.word_index(byte_offset));
  if constexpr (kRest != 0)
    return ld_raw<kRest>(view, byte_offset);
  else
    return {};
}

// Writes the first `Count` words. Each is checked by itself, and dropped when outside.
template <uint32_t Count, Memory M>
SM5_FN void store_raw(RawView<M> view, uint32_t byte_offset, Register value) {
  const uint32_t first = view.word_index(byte_offset);
  if (Count > 0 && view.contains(byte_offset, 1)) detail::store<M>(view.words + first, value.x);
  if (Count > 1 && view.contains(byte_offset, 2)) detail::store<M>(view.words + first + 1, value.y);
  if (Count > 2 && view.contains(byte_offset, 3)) detail::store<M>(view.words + first + 2, value.z);
  if (Count > 3 && view.contains(byte_offset, 4)) detail::store<M>(view.words + first + 3, value.w);
}

// A bad index reads 0. Leaving the structure is undefined, and we choose 0 in every component.
template <uint32_t Components, Memory M>
SM5_FN Register ld_structured(StructuredView<M> view, uint32_t index, uint32_t byte_offset) {
  if (!view.contains({index, byte_offset}, detail::words_spanned(Components))) return {};
  return detail::load_words<Components, M>(view.words + view.word_index({index, byte_offset}));
}

// A bad index writes nothing. Leaving the structure is undefined, and we choose to write nothing.
template <uint32_t Count, Memory M>
SM5_FN void store_structured(StructuredView<M> view, uint32_t index, uint32_t byte_offset, Register value) {
  if (view.contains({index, byte_offset}, Count)) {
    uint32_t* first = view.words + view.word_index({index, byte_offset});
    detail::store<M>(first, value.x);
    if (Count > 1) detail::store<M>(first + 1, value.y);
    if (Count > 2) detail::store<M>(first + 2, value.z);
    if (Count > 3) detail::store<M>(first + 3, value.w);
  }
}

// A raw view's size is in bytes, any other's in elements (22.4.1).
template <Memory M>
SM5_FN uint32_t bufinfo(RawView<M> view) {
  return view.count * 4;
}

template <class View>
SM5_FN uint32_t bufinfo(View view) {
  return view.count;
}

}  // namespace sm5

#endif
