#include "mapping/validate/validate.hpp"

#include "mapping/validate/declarations.hpp"
#include "mapping/validate/resources.hpp"

namespace sm5::detail {
namespace {

void record_usage(Declarations& declarations, const Instruction& instruction) {
  const OpcodeInfo& row = instruction.info();
  for (size_t i = 0; i < instruction.operands.size(); ++i) {
    const Operand& operand = instruction.operands[i];
    if (operand.indices.empty()) continue;
    const auto found = declarations.resource_indices.find({operand.type, operand.number()});
    if (found == declarations.resource_indices.end()) continue;
    Usage& usage = declarations.resources[found->second].usage;
    usage.read |= row.roles[i] != Role::memory || row.family == Family::atomic;
    if (row.roles[i] != Role::memory) continue;
    usage.counter |= row.family == Family::counter;
    usage.written |= row.family != Family::counter;
    if (row.family == Family::atomic) (row.atomic_op == AtomicOp::exch ? usage.exchange : usage.integer_atomics) = true;
  }
}

}  // namespace

void validate(Program& program) {
  program.declarations = {};
  DeclarationChecker declarations(program.declarations);
  for (const Instruction& instruction : program.instructions) {
    if (instruction.info().family == Family::phase) declarations.start_phase();
    if (instruction.info().family == Family::declaration) {
      declarations.add({program, instruction});
    } else {
      record_usage(program.declarations, instruction);
    }
  }
  name_resources(program);
}

}  // namespace sm5::detail
