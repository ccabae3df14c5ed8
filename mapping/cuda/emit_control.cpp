#include <fmt/format.h>

#include <algorithm>

#include "mapping/cuda/kernel_body.hpp"

namespace sm5::detail {
namespace {

std::string scalar(KernelBody& body, const Instruction& instruction) {
  return body.read(source_word(instruction, Role::scalar_u32));
}

// "if (...) " for a conditional instruction, else nothing.
std::string guard(KernelBody& body, const Instruction& instruction) {
  if (!instruction.info().has(trait::conditional)) return "";
  return fmt::format("if ({} {} 0) ", scalar(body, instruction), instruction.tests_nonzero() ? "!=" : "==");
}

}  // namespace

// Direct3D's blocks mean what C++'s do, `break` in a switch and `continue` past one included.
void emit_control(KernelBody& body, const Instruction& instruction) {
  switch (instruction.opcode) {
    case Opcode::if_: return body.open(guard(body, instruction) + "{");
    case Opcode::else_: return body.outdented("} else {");
    case Opcode::loop: return body.open("for (;;) {");
    case Opcode::switch_: return body.open(fmt::format("switch (uint32_t({})) {{", scalar(body, instruction)));
    // The empty statement lets a label end its switch.
    case Opcode::case_: return body.outdented(fmt::format("case {}:;", scalar(body, instruction)));
    case Opcode::default_: return body.outdented("default:;");
    case Opcode::endif:
    case Opcode::endloop:
    case Opcode::endswitch: return body.close();
    case Opcode::break_:
    case Opcode::breakc: return body.line(guard(body, instruction) + "break;");
    case Opcode::continue_:
    case Opcode::continuec: return body.line(guard(body, instruction) + "continue;");
    case Opcode::ret:
    case Opcode::retc: return body.line(guard(body, instruction) + "return;");
    case Opcode::call:
    case Opcode::callc:
      return body.line(fmt::format("{}label{}();", guard(body, instruction), instruction.find(Role::label)->number()));
    default: throw Error(ErrorCode::internal, "this instruction has no CUDA form", body.program.where(instruction));
  }
}

void emit_sync(KernelBody& body, const Instruction& instruction) {
  const SyncFlags flags = instruction.sync_flags();
  // Without globallycoherent, _uglobal reaches no further than the group (22.17.7).
  const bool device_wide =
      flags.uav_global && std::ranges::any_of(body.program.declarations.resources, &Resource::coherent);
  if (device_wide) body.line("__threadfence();");
  if (flags.threads) body.line("__syncthreads();");
  if (!device_wide && !flags.threads) body.line("__threadfence_block();");
}

}  // namespace sm5::detail
