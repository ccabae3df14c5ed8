// The functions that run nodes across lanes. Each file here is compiled once for each instruction set.
#pragma once

#include "host/cpu/compiler/graph.hpp"
#include "host/cpu/instruction_sets.hpp"
#include "host/cpu/lanes.hpp"

namespace sm5::detail::cpu {

struct StepChoice {
  Action action;
  bool flushed;              // no input is a denormal float
  const RegionSpec* region;  // if the action has one
};

StepFunction arithmetic_step(InstructionSet instruction_set, const StepChoice& choice);
StepFunction memory_step(InstructionSet instruction_set, const StepChoice& choice);
StepFunction texel_step(InstructionSet instruction_set, const StepChoice& choice);
StepFunction atomic_step(InstructionSet instruction_set, const StepChoice& choice);

inline StepFunction choose_step(InstructionSet instruction_set, const StepChoice& choice) {
  switch (choice.action.operation) {
    case Operation::blend:
    case Operation::count:
    case Operation::locate:
    case Operation::load:
    case Operation::store: return memory_step(instruction_set, choice);
    case Operation::load_texel:
    case Operation::store_texel: return texel_step(instruction_set, choice);
    case Operation::atomic:
    case Operation::fence: return atomic_step(instruction_set, choice);
    default: return arithmetic_step(instruction_set, choice);
  }
}

// Moves the active lanes whose condition is not 0 to `nonzero`.
using SplitFunction = void (*)(Lanes condition, Mask& active, Mask& nonzero);

SplitFunction choose_split(InstructionSet instruction_set);

}  // namespace sm5::detail::cpu
