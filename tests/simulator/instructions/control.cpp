// Branches, calls and exits.
#include <fmt/core.h>

#include "tests/simulator/failure.hpp"
#include "tests/simulator/instructions/decoder.hpp"
#include "tests/simulator/machine/synchronisation.hpp"

namespace simulator {
namespace {

void branch(Thread& thread, const Instruction& instruction) { thread.jump(instruction.variant); }

void branch_by_index(Thread& thread, const Instruction& instruction) {
  const std::vector<uint32_t>& targets = thread.grid->kernel.branch_tables[instruction.variant];
  const auto index = thread.get<uint32_t>(instruction.operands[0]);
  if (index >= targets.size()) throw Failure(cudaErrorInvalidPc, fmt::format("there is no branch target {}", index));
  thread.jump(targets[index]);
}

void copy_locals(Thread& thread, const std::vector<Call::Copy>& copies) {
  for (const Call::Copy& copy : copies) std::memcpy(thread.local + copy.to, thread.local + copy.from, copy.bytes);
}

void call(Thread& thread, const Instruction& instruction) {
  const Kernel& kernel = thread.grid->kernel;
  const Call& site = kernel.calls[instruction.variant];
  copy_locals(thread, site.arguments);
  thread.registers[site.link_slot] = thread.next - kernel.code.data();
  thread.jump(site.entry);
}

void return_to_caller(Thread& thread, const Instruction& instruction) {
  thread.jump(thread.registers[instruction.variant]);
  copy_locals(thread, thread.grid->kernel.calls[thread.current().variant].results);
}

std::string_view take_name(Decoder& decoder) { return decoder.take_operand(syntax::Operand::scalar).front().name; }

template <class T>
const T& labelled(const Decoder& decoder, syntax::Names<T> syntax::Scope::* table, std::string_view label) {
  const T* found = decoder.routine.find(table, label, decoder.statement.scope);
  if (found == nullptr) decoder.refuse(fmt::format("no label {}", label));
  return *found;
}

void decode_branch(Decoder& decoder) {
  const size_t target = labelled(decoder, &syntax::Scope::labels, take_name(decoder));
  decoder.instruction.variant = decoder.routine.entry + target;
  // Every loop has a backward branch, so no thread keeps its turn for ever.
  decoder.instruction.may_switch = decoder.routine.source.body.data() + target <= &decoder.statement;
  decoder.instruction.execute = branch;
}

void decode_indexed_branch(Decoder& decoder) {
  decoder.require(decoder.take("idx"));
  decoder.add_source();
  auto& tables = decoder.linker.kernel().branch_tables;
  decoder.instruction.variant = tables.size();
  std::vector<uint32_t>& targets = tables.emplace_back();
  for (const syntax::Term& label : labelled(decoder, &syntax::Scope::branch_targets, take_name(decoder))) {
    targets.push_back(decoder.routine.entry + labelled(decoder, &syntax::Scope::labels, label.name));
  }
  decoder.instruction.may_switch = true;
  decoder.instruction.execute = branch_by_index;
}

std::vector<syntax::Term> take_list(Decoder& decoder) {
  if (!decoder.has_operand() || decoder.peek_operand().shape != syntax::Operand::list) return {};
  return decoder.take_operand(syntax::Operand::list);
}

// Copies from the caller's variables to the callee's.
std::vector<Call::Copy> pair_up(Decoder& decoder, const std::vector<syntax::Term>& actuals, const Routine& callee,
                                const std::vector<std::string_view>& formals) {
  if (actuals.size() != formals.size()) decoder.refuse("wrong number of parameters");
  std::vector<Call::Copy> copies;
  for (size_t i = 0; i < formals.size(); ++i) {
    const auto actual = decoder.variable(actuals[i].name);
    const Layout::Placement formal = decoder.linker.find_variable(callee, 0, formals[i])->placement;
    if (!actual || actual->space != Space::local || actual->placement.bytes != formal.bytes) {
      decoder.refuse(fmt::format("{} needs a .param variable of {} bytes", formals[i], formal.bytes));
    }
    copies.push_back({formal.offset, actual->placement.offset, formal.bytes});
  }
  return copies;
}

// Functions that the driver provides. They lie on error paths, so a kernel is refused only if it reaches one.
Handler system_call(std::string_view name) {
  if (name == "__assertfail") {
    return [](Thread&, const Instruction&) { throw Failure(cudaErrorAssert, "an assertion failed"); };
  }
  if (name == "vprintf") {
    return [](Thread&, const Instruction&) { throw Failure(cudaErrorNotSupported, "printf is not simulated"); };
  }
  return nullptr;
}

void decode_call(Decoder& decoder) {
  const std::vector<syntax::Term> results = take_list(decoder);
  const std::string_view name = take_name(decoder);
  const std::vector<syntax::Term> arguments = take_list(decoder);
  decoder.instruction.execute = system_call(name);
  if (decoder.instruction.execute != nullptr) return;
  const Routine& callee = decoder.linker.callee(name, decoder.statement.line);
  Call site{.arguments = pair_up(decoder, arguments, callee, callee.source.parameters),
            .results = pair_up(decoder, results, callee, callee.source.results),
            .entry = callee.entry,
            .link_slot = callee.link_slot};
  for (Call::Copy& copy : site.results) std::swap(copy.to, copy.from);
  auto& calls = decoder.linker.kernel().calls;
  decoder.instruction.variant = calls.size();
  decoder.instruction.execute = call;
  calls.push_back(std::move(site));
}

}  // namespace

void decode_control(Decoder& decoder) {
  const std::string_view op = decoder.opcode;
  Instruction& instruction = decoder.instruction;
  if (op == "bra" || op == "brx" || op == "call" || op == "ret") decoder.take("uni");
  if (op == "bra") return decode_branch(decoder);
  if (op == "brx") return decode_indexed_branch(decoder);
  if (op == "call") return decode_call(decoder);
  if (op == "ret" && !decoder.routine.source.is_entry) {
    instruction.variant = decoder.routine.link_slot;
    instruction.execute = return_to_caller;
  } else if (op == "ret" || op == "exit") {
    instruction.may_switch = true;
    instruction.execute = [](Thread& thread, const Instruction&) { exit_thread(thread); };
  } else if (op == "trap") {
    instruction.execute = [](Thread&, const Instruction&) { throw Failure(cudaErrorLaunchFailure, "trap"); };
  } else if (op == "nanosleep" && decoder.take("u32")) {
    decoder.add_source();
    instruction.may_switch = true;
    instruction.execute = [](Thread&, const Instruction&) {};  // a sleep may last no time at all
  }
}

}  // namespace simulator
