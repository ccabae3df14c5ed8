// The atomic instructions (D3D11.3 22.17.8 to 22.17.28), on any view that can name a word.
//
// Each is relaxed and, on u#, coherent across the device. Outside the view memory is untouched; the value returned
// is then undefined, and we choose 0.
#ifndef SM5_KERNELS_ATOMICS_CUH
#define SM5_KERNELS_ATOMICS_CUH

#include "sm5/kernels/integer.cuh"
#include "sm5/kernels/views.cuh"

namespace sm5 {
namespace detail {

enum class AtomicOp : uint8_t { and_, or_, xor_, iadd, imax, imin, umax, umin, exch, cmp_exch };

// What a word that held `old` holds afterwards.
template <AtomicOp Op>
SM5_FN uint32_t updated(uint32_t old, uint32_t value, uint32_t compare = 0) {
  if constexpr (Op == AtomicOp::and_)
    return old & value;
  else if constexpr (Op == AtomicOp::or_)
    return old | value;
  else if constexpr (Op == AtomicOp::xor_)
    return old ^ value;
  else if constexpr (Op == AtomicOp::iadd)
    return old + value;
  else if constexpr (Op == AtomicOp::imax)
    return op::imax(old, value);
  else if constexpr (Op == AtomicOp::imin)
    return op::imin(old, value);
  else if constexpr (Op == AtomicOp::umax)
    return op::umax(old, value);
  else if constexpr (Op == AtomicOp::umin)
    return op::umin(old, value);
  else if constexpr (Op == AtomicOp::exch)
    return value;
  else
    return old == compare ? value : old;
}

// Updates the word indivisibly and returns what it held.
template <AtomicOp Op>
SM5_FN uint32_t fetch_update(uint32_t* word, uint32_t value, uint32_t compare = 0) {
#ifdef __CUDA_ARCH__
  if constexpr (Op == AtomicOp::and_)
    return atomicAnd(word, value);
  else if constexpr (Op == AtomicOp::or_)
    return atomicOr(word, value);
  else if constexpr (Op == AtomicOp::xor_)
    return atomicXor(word, value);
  else if constexpr (Op == AtomicOp::iadd)
    return atomicAdd(word, value);
  else if constexpr (Op == AtomicOp::imax)
    return atomicMax(reinterpret_cast<int*>(word), int(value));
  else if constexpr (Op == AtomicOp::imin)
    return atomicMin(reinterpret_cast<int*>(word), int(value));
  else if constexpr (Op == AtomicOp::umax)
    return atomicMax(word, value);
  else if constexpr (Op == AtomicOp::umin)
    return atomicMin(word, value);
  else if constexpr (Op == AtomicOp::exch)
    return atomicExch(word, value);
  else
    return atomicCAS(word, compare, value);
#else
  std::atomic<uint32_t>& cell = as_atomic(word);
  if constexpr (Op == AtomicOp::iadd) return cell.fetch_add(value, std::memory_order_relaxed);
  // An update that changes nothing is only a load, which leaves the cache line shared.
  uint32_t old = cell.load(std::memory_order_relaxed);
  while (updated<Op>(old, value, compare) != old &&
         !cell.compare_exchange_weak(old, updated<Op>(old, value, compare), std::memory_order_relaxed)) {
  }
  return old;
#endif
}

// The guard is a branch, never a choice of address, so that ptxas still sees and aggregates a uniform one.
template <AtomicOp Op, class View>
SM5_FN uint32_t guarded_atomic(View view, typename View::Address address, uint32_t value, uint32_t compare = 0) {
  static_assert(View::memory != Memory::read_only, "sm5: atomics need a writable resource (RW...) or shared memory");
  if (!view.contains(address)) return 0;
  return fetch_update<Op>(view.words + view.word_index(address), value, compare);
}

}  // namespace detail

#define SM5_ATOMIC(name, Op)                                                                     \
  template <class View>                                                                          \
  SM5_FN uint32_t imm_atomic_##name(View view, typename View::Address address, uint32_t value) { \
    return detail::guarded_atomic<detail::AtomicOp::Op>(view, address, value);                   \
  }                                                                                              \
  template <class View>                                                                          \
  SM5_FN void atomic_##name(View view, typename View::Address address, uint32_t value) {         \
    detail::guarded_atomic<detail::AtomicOp::Op>(view, address, value);                          \
  }

SM5_ATOMIC(and, and_)
SM5_ATOMIC(or, or_)
SM5_ATOMIC(xor, xor_)
SM5_ATOMIC(iadd, iadd)
SM5_ATOMIC(imax, imax)
SM5_ATOMIC(imin, imin)
SM5_ATOMIC(umax, umax)
SM5_ATOMIC(umin, umin)
#undef SM5_ATOMIC

template <class View>
SM5_FN uint32_t imm_atomic_exch(View view, typename View::Address address, uint32_t value) {
  return detail::guarded_atomic<detail::AtomicOp::exch>(view, address, value);
}

template <class View>
SM5_FN uint32_t imm_atomic_cmp_exch(View view, typename View::Address address, uint32_t compare, uint32_t value) {
  return detail::guarded_atomic<detail::AtomicOp::cmp_exch>(view, address, value, compare);
}

template <class View>
SM5_FN void atomic_cmp_store(View view, typename View::Address address, uint32_t compare, uint32_t value) {
  imm_atomic_cmp_exch(view, address, compare, value);
}

// Counters wrap, and keep counting when the buffer is full. An unbound slot has none, and gives 0.
SM5_FN uint32_t imm_atomic_alloc(uint32_t* counter) {
  return counter != nullptr ? detail::fetch_update<detail::AtomicOp::iadd>(counter, 1) : 0;
}

// Alone among the atomics, it returns the new value.
SM5_FN uint32_t imm_atomic_consume(uint32_t* counter) {
  return counter != nullptr ? detail::fetch_update<detail::AtomicOp::iadd>(counter, ~0u) - 1 : 0;
}

}  // namespace sm5

#endif
