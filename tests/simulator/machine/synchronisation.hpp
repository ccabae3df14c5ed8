// How threads wait for one another. A thread that has exited is never waited for.
#pragma once

#include "tests/simulator/machine/thread.hpp"

namespace simulator {

// If `aligned`, the whole block must arrive at the same instruction. Finishers get the number of true votes.
void wait_for_block(Thread& thread, uint32_t barrier_id, bool aligned, bool vote);

// Waits for `members` to reach an instruction of the same kind with the same mask.
void wait_for_warp(Thread& thread, uint32_t members, uint64_t offered);

// Nothing obliges lanes to converge, but code that asks which have is hardly tested unless they often do.
// So a thread lingers for a seeded while, and then goes on with those that have joined it.
void start_gathering(Thread& thread);
void continue_gathering(Thread& thread);

void exit_thread(Thread& thread);

}  // namespace simulator
