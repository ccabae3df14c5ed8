// The functions that run nodes across lanes. Those that vectorise are compiled once for each instruction set.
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
StepFunction filtering_step(InstructionSet instruction_set, const StepChoice& choice);

// Gives the active lanes' texels, in the rows of the channels that have a bit set.
using TexelReader = void (*)(const Region& region, Lanes elements, const Mask& mask, uint32_t channels,
                             const std::array<Lanes, 4>& rows);
TexelReader texel_reader(InstructionSet instruction_set);

// One lane at a time.
StepFunction sampling_step(const StepChoice& choice);

// Runs `on_each_register` once for each register that the active lanes pick from the step's ranges.
void run_on_ranges(const Step& step, const Mask& mask, const Batch& batch);

inline StepFunction choose_step(InstructionSet instruction_set, const StepChoice& choice) {
  switch (choice.action.operation) {
    case Operation::blend:
    case Operation::count:
    case Operation::locate:
    case Operation::load:
    case Operation::store: return memory_step(instruction_set, choice);
    case Operation::sample: return filtering_step(instruction_set, choice);
    case Operation::gather:
    case Operation::level:
    case Operation::lod:
    case Operation::resinfo:
    case Operation::samples:
    case Operation::samplepos:
    case Operation::derivative: return sampling_step(choice);
    case Operation::locate_texel:
    case Operation::load_texel:
    case Operation::store_texel: return texel_step(instruction_set, choice);
    case Operation::atomic:
    case Operation::fence: return atomic_step(instruction_set, choice);
    default: return arithmetic_step(instruction_set, choice);
  }
}

// Calls `make.template operator()<Shape>()` for the shape.
template <class Make>
StepFunction for_shape(TextureShape shape, Make make) {
  using enum TextureShape;
  switch (shape) {
#define SM5_CASE(name) \
  case name: return make.template operator()<name>();
    SM5_CASE(texture1d)
    SM5_CASE(texture1darray)
    SM5_CASE(texture2d)
    SM5_CASE(texture2darray)
    SM5_CASE(texture2dms)
    SM5_CASE(texture2dmsarray)
    SM5_CASE(texture3d)
    SM5_CASE(texturecube)
    SM5_CASE(texturecubearray)
#undef SM5_CASE
  }
  return nullptr;
}

// What the executor does to masks at every branch.
struct MaskFunctions {
  // Gives a bit for each active lane whose condition is not 0, as machine code does.
  void (*test)(Lanes condition, const Mask& active, uint32_t* truths);
  // Replaces `other` with the active lanes whose bit is set, which leave `active`.
  void (*split)(Mask& active, Mask& other, const uint32_t* truths);
  void (*join)(Mask& to, const Mask& other);
};

MaskFunctions mask_functions(InstructionSet instruction_set);

}  // namespace sm5::detail::cpu
