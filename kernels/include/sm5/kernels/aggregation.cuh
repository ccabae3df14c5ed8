// Warp aggregation: the lanes that reach an atomic together make one update for each distinct word, and each gets
// what it would have got had they gone in the order of their lanes.
//
//   old = imm_atomic_umax(aggregated(view), address, value);
//
// Compare-exchange does not combine, and stays one atomic for each lane. So does everything on the host.
#ifndef SM5_KERNELS_AGGREGATION_CUH
#define SM5_KERNELS_AGGREGATION_CUH

#include "sm5/kernels/atomics.cuh"

namespace sm5 {
namespace detail {

#ifdef __CUDA_ARCH__
// The lanes that are at one atomic together, as one of them sees it.
class Peers {
 public:
  // Which memory the word is in folds at compile time.
  __device__ __forceinline__ explicit Peers(const uint32_t* word)
      : present_(__activemask()),
        same_word_(__isShared(word) ? __match_any_sync(present_, uint32_t(__cvta_generic_to_shared(word)))
                                    : __match_any_sync(present_, reinterpret_cast<unsigned long long>(word))) {
    asm("mov.u32 %0, %%laneid;" : "=r"(lane_));
  }

  // The last lane on each word holds the whole update, and makes it.
  template <AtomicOp Op, bool Returns>
  __device__ __forceinline__ uint32_t update(uint32_t* word, uint32_t value) const {
    const int last = highest(same_word_), previous = highest(same_word_ & ((1u << lane_) - 1));
    const uint32_t so_far = Op == AtomicOp::exch ? value : scan<Op>(value, previous);
    // A thread's own accesses to the word must stay in order with the update that another makes for it.
    __syncwarp(present_);
    uint32_t old = 0;
    if (lane_ == last) old = fetch_update<Op>(word, so_far);
    __syncwarp(present_);
    if constexpr (Returns) {
      old = __shfl_sync(present_, old, last);
      const uint32_t earlier = __shfl_sync(present_, so_far, previous);
      if (previous >= 0) old = updated<Op>(old, earlier);
    }
    return old;
  }

 private:
  // -1 for no lanes.
  __device__ __forceinline__ static int highest(uint32_t lanes) { return 31 - __clz(int(lanes)); }

  // Combines the values of a word's lanes up to this one. Each turn doubles how far back `from` points, so there are
  // five at most, and none if no word has two lanes.
  template <AtomicOp Op>
  __device__ __forceinline__ uint32_t scan(uint32_t value, int from) const {
    while (__any_sync(present_, from >= 0)) {
      const uint32_t earlier = __shfl_sync(present_, value, from);
      const int further = __shfl_sync(present_, from, from);
      if (from < 0) continue;
      value = updated<Op>(earlier, value);
      from = further;
    }
    return value;
  }

  uint32_t present_, same_word_;
  int lane_;
};
#endif

// Who makes an update: each lane, or one for all those of its warp on the same word, who may not need the old value.
enum class Issue { by_lane, by_warp, by_warp_without_result };

template <AtomicOp Op, Issue How>
SM5_FN uint32_t issue_update(uint32_t* word, uint32_t value, uint32_t compare) {
#ifdef __CUDA_ARCH__
  if constexpr (How != Issue::by_lane && Op != AtomicOp::cmp_exch)
    return Peers(word).update < Op, How == Issue::by_warp > (word, value);
  else
#endif
    return fetch_update<Op>(word, value, compare);
}

// Lanes that are outside the view leave before the others count their peers.
template <AtomicOp Op, Issue How, class View>
SM5_FN uint32_t issue_guarded(View view, typename View::Address address, uint32_t value, uint32_t compare = 0) {
  static_assert(View::memory != Memory::read_only, "sm5: atomics need a writable resource (RW...) or shared memory");
  if (!view.contains(address)) return 0;
  return issue_update<Op, How>(view.words + view.word_index(address), value, compare);
}

template <class Destination>
struct Aggregated {
  Destination destination;
};

}  // namespace detail

template <class View, class = typename View::Address>
SM5_FN detail::Aggregated<View> aggregated(const View& view) {
  return {view};
}

#define SM5_AGGREGATED(Result, name, Op, How)                                                                         \
  template <class View>                                                                                               \
  SM5_FN Result name(detail::Aggregated<View> view, typename View::Address address, uint32_t value) {                 \
    return Result(detail::issue_guarded<detail::AtomicOp::Op, detail::Issue::How>(view.destination, address, value)); \
  }
#define SM5_BOTH_FORMS(name, Op)                           \
  SM5_AGGREGATED(uint32_t, imm_atomic_##name, Op, by_warp) \
  SM5_AGGREGATED(void, atomic_##name, Op, by_warp_without_result)

SM5_BOTH_FORMS(and, and_)
SM5_BOTH_FORMS(or, or_)
SM5_BOTH_FORMS(xor, xor_)
SM5_BOTH_FORMS(iadd, iadd)
SM5_BOTH_FORMS(imax, imax)
SM5_BOTH_FORMS(imin, imin)
SM5_BOTH_FORMS(umax, umax)
SM5_BOTH_FORMS(umin, umin)
SM5_AGGREGATED(uint32_t, imm_atomic_exch, exch, by_warp)
#undef SM5_BOTH_FORMS
#undef SM5_AGGREGATED

}  // namespace sm5

#endif
