// The state of a running grid.
#pragma once

#include <bit>
#include <type_traits>
#include <vector>

#include "tests/simulator/machine/kernel.hpp"
#include "tests/simulator/simulator.hpp"

namespace simulator {

struct Block;
struct Warp;

// What outlives a launch.
struct Machine {
  GlobalMemory memory;
  Random random;
  Statistics statistics;
  bool converges = false;
};

struct Launch {
  const Kernel& kernel;
  std::array<uint32_t, 3> grid_size;
  std::array<uint32_t, 3> block_size;
  std::vector<std::byte> parameters;
  size_t dynamic_shared_bytes = 0;
};

struct Grid {
  Machine& machine;
  Launch& launch;
  const Kernel& kernel;
  std::vector<Thread*> ready;  // running, gathering or not yet started
};

template <class T>
using BitsOf = std::conditional_t<sizeof(T) == 4, uint32_t, uint64_t>;

template <class T>
T from_register(uint64_t bits) {
  if constexpr (std::is_floating_point_v<T>) {
    return std::bit_cast<T>(static_cast<BitsOf<T>>(bits));
  } else if constexpr (std::is_same_v<T, bool>) {
    return (bits & 1) != 0;
  } else {
    return static_cast<T>(bits);
  }
}

// Signed values are extended, as a load or conversion into a wider register requires.
template <class T>
uint64_t to_register(T value) {
  if constexpr (std::is_floating_point_v<T>) {
    return std::bit_cast<BitsOf<T>>(value);
  } else {
    return static_cast<uint64_t>(value);
  }
}

struct Thread {
  enum State : uint8_t { unstarted, running, gathering, at_warp_instruction, at_barrier, exited };

  const Instruction* next = nullptr;
  uint64_t* registers = nullptr;
  std::byte* local = nullptr;
  Grid* grid = nullptr;
  Block* block = nullptr;
  Warp* warp = nullptr;
  uint64_t offered = 0;  // to the other lanes of a warp instruction
  uint32_t members = 0;  // that instruction's mask
  uint16_t index = 0;    // in the block
  State state = unstarted;
  bool carry = false;

  template <class T>
  T get(const Operand& operand) const {
    return from_register<T>(registers[operand.slot] + operand.constant);
  }

  template <class T>
  void set(const Operand& operand, T value) {
    registers[operand.slot] = to_register(value);
  }

  void jump(size_t position) { next = &grid->kernel.code[position]; }
  const Instruction& current() const { return next[-1]; }
  uint32_t lane() const { return index % kWarpSize; }
  uint32_t lane_bit() const { return 1U << lane(); }
};

struct Warp {
  Thread* lanes = nullptr;
  uint32_t live = 0;
  uint32_t waiting = 0;    // at an instruction with a member mask
  uint32_t gathering = 0;  // at activemask
  uint32_t patience = 0;   // how many more turns those will give up for others to join them
};

struct Block {
  std::array<uint32_t, 3> id{};
  std::vector<Thread> threads;
  std::vector<Warp> warps;
  std::vector<uint64_t> registers;
  std::vector<std::byte> local;
  std::vector<std::byte> shared;  // the variables, then the dynamic part
  uint32_t live = 0;
  uint32_t waiting = 0;  // for the warp or the block

  struct Barrier {
    const Instruction* instruction = nullptr;
    uint32_t id = 0;
    uint32_t arrived = 0;
    uint32_t tally = 0;
  } barrier;
};

template <class Visit>
void for_each_lane(const Warp& warp, uint32_t lanes, Visit visit) {
  for (; lanes != 0; lanes &= lanes - 1) visit(warp.lanes[std::countr_zero(lanes)]);
}

}  // namespace simulator
