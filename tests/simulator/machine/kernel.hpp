// A kernel and the functions that it calls, decoded for execution. Nothing recurses, so every register and local
// variable has one fixed place in its thread.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>
#include <vector>

#include "tests/simulator/machine/limits.hpp"
#include "tests/simulator/machine/memory.hpp"
#include "tests/simulator/ptx/types.hpp"

namespace simulator {

struct Thread;
struct Instruction;

// The registers that every thread begins with.
enum Slot : uint32_t {
  zero_slot,
  sink_slot,
  tid_slot,
  ntid_slot = tid_slot + 3,
  ctaid_slot = ntid_slot + 3,
  nctaid_slot = ctaid_slot + 3,
  laneid_slot = nctaid_slot + 3,
  warpid_slot,
  lanemask_eq_slot,
  lanemask_lt_slot,
  lanemask_le_slot,
  lanemask_gt_slot,
  lanemask_ge_slot,
  first_free_slot
};

// A register plus a constant. That covers immediates (the zero register), addresses, and negated predicates (plus one).
struct Operand {
  uint32_t slot = zero_slot;
  uint64_t constant = 0;
};

enum class Rounding : uint8_t { nearest, zero, down, up };

using Handler = void (*)(Thread&, const Instruction&);
// Completes an instruction for one of the threads that met at it. `group` is their lanes, or a barrier's tally.
using Finisher = void (*)(Thread&, const Instruction&, uint32_t group);

struct Instruction {
  Handler execute = nullptr;
  Operand guard{zero_slot, 1};
  bool may_switch = false;  // another thread may run next
  bool flush = false;
  bool saturate = false;
  Rounding rounding = Rounding::nearest;
  Type type;
  Type source_type;
  uint32_t variant = 0;  // the handler's own
  uint32_t line = 0;
  std::array<Operand, 6> operands;
  Finisher finish = nullptr;
};

// A call's arguments and results move between local variables.
struct Call {
  struct Copy {
    uint32_t to;
    uint32_t from;
    uint32_t bytes;
  };

  std::vector<Copy> arguments;
  std::vector<Copy> results;
  uint32_t entry = 0;
  uint32_t link_slot = 0;  // where the callee keeps the position of this call
};

struct Constants {
  Layout layout{kMaxConstantBytes};
  std::vector<std::byte> storage = std::vector<std::byte>(kMaxConstantBytes);  // never moves: copies are queued
};

// Where every extern __shared__ array begins, far beyond the other shared variables.
inline constexpr uint32_t kDynamicSharedAddress = 1U << 30;

struct Kernel {
  std::string_view name;
  std::vector<Instruction> code;
  std::vector<Call> calls;
  std::vector<std::vector<uint32_t>> branch_tables;
  std::vector<Layout::Placement> parameters;
  Layout parameter_layout{kMaxParameterBytes};
  Layout shared_layout{kMaxSharedBytes};
  Layout local_layout{kMaxLocalBytes};
  Constants* constants = nullptr;
  uint32_t register_count = first_free_slot;
  uint64_t max_threads = 0;
  int target = 0;  // 75 for sm_75
};

}  // namespace simulator
