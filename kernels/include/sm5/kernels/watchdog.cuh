// How a kernel that was launched with a timeout leaves an endless loop. A trap would end it too, but would leave the
// process unable to use CUDA again.
#ifndef SM5_KERNELS_WATCHDOG_CUH
#define SM5_KERNELS_WATCHDOG_CUH

#include "sm5/kernels/base.cuh"

namespace sm5::detail {

// In device memory, zeroed before a launch.
struct WatchdogState {
  unsigned long long start_ns;  // when a thread first looked at the clock
  uint32_t expired;
};

// A grid cannot be stopped between blocks, so the host launches a large one in parts and checks the time between them.
struct Watchdog {
  WatchdogState* state;
  uint64_t limit_ns;
  uint32_t first_group[3];  // of this part

#ifdef __CUDACC__
  // Called once in each turn of a loop, with a count that the thread keeps. Most calls only count.
  __device__ __forceinline__ bool expired(uint32_t& turns) const {
    if (++turns % 64 != 0 || !clock_expired()) return false;
    --turns;  // so that the callers of a subroutine see it at once too
    return true;
  }

  __device__ __forceinline__ bool clock_expired() const {
    unsigned long long now;
    asm volatile("mov.u64 %0, %%globaltimer;" : "=l"(now));
    const unsigned long long start = *static_cast<volatile unsigned long long*>(&state->start_ns);
    if (start == 0) atomicCAS(&state->start_ns, 0, now);
    if (start == 0 || now < start + limit_ns) return false;
    *static_cast<volatile uint32_t*>(&state->expired) = 1;
    return true;
  }
#endif
};

}  // namespace sm5::detail

#endif
