#include "mapping/unsupported.hpp"

#include <fmt/core.h>

#include "mapping/validate/site.hpp"

namespace sm5::detail {
namespace {

// Null if the devices run the instruction.
const char* missing_feature(const Program& program, const Instruction& instruction) {
  if (instruction.find(Role::dst_status) != nullptr) return "the status results of tiled resources";
  switch (instruction.opcode) {
    case Opcode::dcl_resource:
    case Opcode::dcl_uav_typed:
      return program.declarations.resource(instruction.operands[0]).dimension == Dimension::buffer ? nullptr
                                                                                                   : "textures";
    case Opcode::dcl_input:
      return instruction.operands[0].type == RegisterType::cycle_counter ? "cycle counters" : nullptr;
    case Opcode::dcl_sampler: return "samplers";
    case Opcode::call:
    case Opcode::callc:
    case Opcode::label: return "subroutines";
    case Opcode::dcl_function_body:
    case Opcode::dcl_function_table:
    case Opcode::dcl_interface: return "interfaces";
    default: return nullptr;
  }
}

}  // namespace

void refuse_unsupported(const Program& program) {
  if (program.stage != Stage::compute) {
    throw Error(ErrorCode::unsupported,
                fmt::format("{} shaders are not supported, only compute shaders", stage_name(program.stage)),
                {program.file});
  }
  if (program.has_ranges()) {
    throw Error(ErrorCode::unsupported, "Shader Model 5.1 is not supported; compile for cs_5_0", {program.file});
  }
  for (const Instruction& instruction : program.instructions) {
    if (const char* feature = missing_feature(program, instruction)) {
      Site{program, instruction}.raise(ErrorCode::unsupported, fmt::format("{} are not supported", feature));
    }
  }
}

}  // namespace sm5::detail
