#include "tests/simulator/machine/synchronisation.hpp"

#include <fmt/core.h>

#include "tests/simulator/failure.hpp"

namespace simulator {
namespace {

void resume(Thread& thread, uint32_t group) {
  thread.current().finish(thread, thread.current(), group);
  thread.state = Thread::running;
}

void suspend(Thread& thread, Thread::State state) {
  thread.state = state;
  ++thread.block->waiting;
}

// The thread whose turn it is has not left the ready list yet.
void wake(Thread& thread, const Thread& waker, uint32_t group) {
  resume(thread, group);
  --thread.block->waiting;
  if (&thread != &waker) thread.grid->ready.push_back(&thread);
}

void release_barrier_if_full(const Thread& waker) {
  Block& block = *waker.block;
  if (block.barrier.arrived == 0 || block.barrier.arrived < block.live) return;
  for (Thread& thread : block.threads) {
    if (thread.state == Thread::at_barrier) wake(thread, waker, block.barrier.tally);
  }
  block.barrier = {};
}

void release_lanes_if_met(const Thread& waiter, const Thread& waker) {
  Warp& warp = *waiter.warp;
  const uint32_t group = waiter.members & warp.live;
  if ((warp.waiting & group) != group) return;
  bool alike = true;
  for_each_lane(warp, group, [&](const Thread& lane) {
    alike &= lane.members == waiter.members && lane.current().finish == waiter.current().finish;
  });
  if (!alike) return;
  warp.waiting &= ~group;
  for_each_lane(warp, group, [&](Thread& lane) { wake(lane, waker, group); });
}

}  // namespace

void wait_for_block(Thread& thread, uint32_t barrier_id, bool aligned, bool vote) {
  Block::Barrier& barrier = thread.block->barrier;
  if (barrier.arrived == 0) barrier = {&thread.current(), barrier_id};
  if (barrier.id != barrier_id || (aligned && barrier.instruction != &thread.current())) {
    throw Failure(cudaErrorLaunchFailure, fmt::format("others in the block wait at a different barrier, on line {}",
                                                      barrier.instruction->line));
  }
  ++barrier.arrived;
  barrier.tally += vote;
  suspend(thread, Thread::at_barrier);
  release_barrier_if_full(thread);
}

void wait_for_warp(Thread& thread, uint32_t members, uint64_t offered) {
  if ((members & thread.lane_bit()) == 0) {
    throw Failure(cudaErrorIllegalInstruction,
                  fmt::format("lane {} is not in its own member mask {:#010x}", thread.lane(), members));
  }
  thread.members = members;
  thread.offered = offered;
  thread.warp->waiting |= thread.lane_bit();
  suspend(thread, Thread::at_warp_instruction);
  release_lanes_if_met(thread, thread);
}

void start_gathering(Thread& thread) {
  Warp& warp = *thread.warp;
  Machine& machine = thread.grid->machine;
  if (warp.gathering == 0) {
    warp.patience = machine.converges ? 4096 : machine.random.below(4) == 0 ? machine.random.below(32) : 512;
  }
  warp.gathering |= thread.lane_bit();
  thread.state = Thread::gathering;
}

void continue_gathering(Thread& thread) {
  Warp& warp = *thread.warp;
  if (warp.patience > 0 && (warp.gathering | warp.waiting) != warp.live) {
    --warp.patience;
    return;
  }
  uint32_t group = 0;
  for_each_lane(warp, warp.gathering, [&](const Thread& lane) {
    if (lane.next == thread.next) group |= lane.lane_bit();
  });
  warp.gathering &= ~group;
  for_each_lane(warp, group, [&](Thread& lane) { resume(lane, group); });
}

void exit_thread(Thread& thread) {
  thread.state = Thread::exited;
  thread.warp->live &= ~thread.lane_bit();
  --thread.block->live;
  for_each_lane(*thread.warp, thread.warp->waiting, [&](const Thread& lane) {
    if (lane.state == Thread::at_warp_instruction) release_lanes_if_met(lane, thread);
  });
  release_barrier_if_full(thread);
}

}  // namespace simulator
