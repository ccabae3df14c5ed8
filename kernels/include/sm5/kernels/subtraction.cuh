// Direct3D subtracts by adding a negated operand. These give the same results, and CUDA compiles them better.
#ifndef SM5_KERNELS_SUBTRACTION_CUH
#define SM5_KERNELS_SUBTRACTION_CUH

#include "sm5/kernels/float.cuh"

namespace sm5::op {

SM5_FN uint32_t sub(Float a, Float b) {
#ifdef __CUDA_ARCH__
  uint32_t difference;
  asm("sub.rn.ftz.f32 %0, %1, %2;" : "=r"(difference) : "r"(a.bits), "r"(b.bits));
  return difference;
#else
  return add(a, negate(b.bits));
#endif
}

// For a `thread` below `Threads`. The compiler does not see for itself that tile[t - n] is inside under `if (t >= n)`.
template <uint32_t Threads>
SM5_FN uint32_t thread_minus(uint32_t thread, uint32_t distance) {
  const uint32_t earlier = thread - distance;
#ifdef __CUDA_ARCH__
  __builtin_assume((thread < distance) | (earlier < Threads));
#endif
  return earlier;
}

}  // namespace sm5::op

#endif
