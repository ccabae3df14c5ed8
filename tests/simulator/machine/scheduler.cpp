#include "tests/simulator/machine/scheduler.hpp"

#include <fmt/core.h>

#include <cfenv>

#include "tests/simulator/failure.hpp"
#include "tests/simulator/machine/synchronisation.hpp"

namespace simulator {
namespace {

using Size = std::array<uint32_t, 3>;

uint64_t volume(const Size& size) { return uint64_t{size[0]} * size[1] * size[2]; }

template <class Index>
Size coordinates(Index index, const Size& size) {
  const Index row = index / size[0];
  return {static_cast<uint32_t>(index % size[0]), static_cast<uint32_t>(row % size[1]),
          static_cast<uint32_t>(row / size[1])};
}

// The caller's rounding mode and denormal handling must not reach the device.
class DefaultFloatEnvironment {
 public:
  DefaultFloatEnvironment() {
    std::fegetenv(&saved_);
    std::fesetenv(FE_DFL_ENV);
  }
  DefaultFloatEnvironment(const DefaultFloatEnvironment&) = delete;
  ~DefaultFloatEnvironment() { std::fesetenv(&saved_); }

 private:
  std::fenv_t saved_;
};

class Scheduler {
 public:
  Scheduler(Machine& machine, Launch& launch)
      : grid_{machine, launch, launch.kernel},
        random_(machine.random),
        block_count_(volume(launch.grid_size)),
        block_threads_(volume(launch.block_size)) {
    const uint32_t resident = kMultiprocessors * blocks_per_multiprocessor(block_threads_);
    blocks_.resize(std::min<uint64_t>(resident, block_count_));
    for (Block& block : blocks_) {
      allocate(block);
      start_next(block);
    }
  }

  void run() {
    std::vector<Thread*>& ready = grid_.ready;
    while (!ready.empty()) {
      const uint32_t pick = random_.below(ready.size());
      Thread& thread = *ready[pick];
      take_turn(thread);
      if (thread.state <= Thread::gathering) continue;
      ready[pick] = ready.back();
      ready.pop_back();
      Block& block = *thread.block;
      if (block.live == 0) {
        start_next(block);
      } else if (block.waiting == block.live) {
        report_deadlock(block);
      }
    }
  }

 private:
  void allocate(Block& block) {
    const Kernel& kernel = grid_.kernel;
    block.threads.resize(block_threads_);
    block.warps.resize((block_threads_ + kWarpSize - 1) / kWarpSize);
    block.registers.resize(size_t{block_threads_} * kernel.register_count);
    block.local.resize(size_t{block_threads_} * kernel.local_layout.bytes());
    block.shared.resize(kernel.shared_layout.bytes() + grid_.launch.dynamic_shared_bytes);
    for (size_t i = 0; i < block_threads_; ++i) {
      Warp& warp = block.warps[i / kWarpSize];
      warp.lanes = &block.threads[i - i % kWarpSize];
      block.threads[i] = {.registers = &block.registers[i * kernel.register_count],
                          .local = block.local.data() + i * kernel.local_layout.bytes(),
                          .grid = &grid_,
                          .block = &block,
                          .warp = &warp,
                          .index = static_cast<uint16_t>(i)};
      set_fixed_registers(block.threads[i]);
    }
  }

  void set_fixed_registers(Thread& thread) const {
    uint64_t* registers = thread.registers;
    std::ranges::copy(coordinates<uint32_t>(thread.index, grid_.launch.block_size), registers + tid_slot);
    std::ranges::copy(grid_.launch.block_size, registers + ntid_slot);
    std::ranges::copy(grid_.launch.grid_size, registers + nctaid_slot);
    const uint32_t own = thread.lane_bit();
    registers[laneid_slot] = thread.lane();
    registers[warpid_slot] = thread.index / kWarpSize;
    registers[lanemask_eq_slot] = own;
    registers[lanemask_lt_slot] = own - 1;
    registers[lanemask_le_slot] = own | (own - 1);
    registers[lanemask_gt_slot] = ~(own | (own - 1));
    registers[lanemask_ge_slot] = ~(own - 1);
  }

  void start_next(Block& block) {
    if (next_block_ == block_count_) return;
    block.id = coordinates(next_block_++, grid_.launch.grid_size);
    block.live = block_threads_;
    random_.fill_with_garbage(block.shared.data(), block.shared.size());
    for (Thread& thread : block.threads) {
      thread.state = Thread::unstarted;
      thread.warp->live |= thread.lane_bit();
      grid_.ready.push_back(&thread);
    }
    grid_.machine.statistics.threads += block_threads_;
  }

  // Put off until the first turn, which then finds the registers in the cache.
  void start(Thread& thread) {
    const Kernel& kernel = grid_.kernel;
    std::ranges::copy(thread.block->id, thread.registers + ctaid_slot);
    random_.fill_with_garbage(thread.registers + first_free_slot,
                              (kernel.register_count - first_free_slot) * sizeof(uint64_t));
    random_.fill_with_garbage(thread.local, kernel.local_layout.bytes());
    thread.jump(0);
    thread.state = Thread::running;
  }

  void take_turn(Thread& thread) {
    if (thread.state == Thread::unstarted) start(thread);
    if (thread.state == Thread::gathering) continue_gathering(thread);
    if (thread.state != Thread::running) return;
    // Short turns split a read from its write; long ones let a thread get far ahead.
    const uint32_t choice = random_.next();
    try {
      grid_.machine.statistics.instructions += execute(thread, 1 + (choice >> 8 & (choice >> 31 ? 3 : 63)));
    } catch (const Failure& fault) {
      throw Failure(fault.code(), fmt::format("{}: {}", place_of(thread), fault.what()));
    }
  }

  static uint64_t execute(Thread& thread, uint32_t switch_points) {
    for (uint64_t executed = 1;; ++executed) {
      const Instruction& instruction = *thread.next++;
      if (!thread.get<bool>(instruction.guard)) continue;
      instruction.execute(thread, instruction);
      if (instruction.may_switch && (thread.state != Thread::running || --switch_points == 0)) return executed;
    }
  }

  std::string place_of(const Thread& thread) const {
    const Size& block = thread.block->id;
    const uint64_t* id = thread.registers + tid_slot;
    return fmt::format("kernel {}, PTX line {}, block ({},{},{}), thread ({},{},{})", grid_.kernel.name,
                       thread.current().line, block[0], block[1], block[2], id[0], id[1], id[2]);
  }

  // Barriers alone cannot deadlock, so some lane waits for its warp.
  [[noreturn]] void report_deadlock(const Block& block) const {
    const Thread& thread = *std::ranges::find(block.threads, Thread::at_warp_instruction, &Thread::state);
    throw Failure(cudaErrorLaunchFailure, fmt::format("{}: deadlock: lanes of the member mask {:#010x} wait elsewhere",
                                                      place_of(thread), thread.members));
  }

  Grid grid_;
  Random& random_;
  std::vector<Block> blocks_;
  uint64_t block_count_;
  uint32_t block_threads_;
  uint64_t next_block_ = 0;
};

}  // namespace

void run(Machine& machine, Launch& launch) {
  const DefaultFloatEnvironment environment;
  Scheduler(machine, launch).run();
}

}  // namespace simulator
