#include "tests/simulator/machine/linker.hpp"

#include <fmt/core.h>

#include <charconv>

#include "tests/simulator/failure.hpp"
#include "tests/simulator/instructions/decoder.hpp"

namespace simulator {
namespace {

bool declares_register(const syntax::Scope& scope, std::string_view name) {
  if (const auto single = scope.registers.find(name); single != scope.registers.end()) return single->second == 0;
  const size_t prefix = name.find_last_not_of("0123456789") + 1;
  const auto range = scope.registers.find(name.substr(0, prefix));
  uint64_t number = UINT64_MAX;
  std::from_chars(name.data() + prefix, name.data() + name.size(), number);
  return range != scope.registers.end() && number < range->second;
}

}  // namespace

Kernel Linker::link(std::string_view name, const syntax::Function& entry) {
  kernel_.name = name;
  kernel_.constants = &module_.constants();
  kernel_.target = module_.source().target;
  kernel_.max_threads = entry.max_threads;
  for (const std::string_view parameter : entry.parameters) {
    const syntax::Variable& variable = entry.scopes.front().variables.at(parameter);
    symbols_[&variable] = place(variable, Space::param, kernel_.parameter_layout);
    kernel_.parameters.push_back(symbols_[&variable].placement);
  }
  add(entry);
  return std::move(kernel_);
}

const Routine& Linker::add(const syntax::Function& function) {
  uint32_t position = kernel_.code.size();
  Routine& routine = routines_.emplace(&function, Routine{function, position, kernel_.register_count++}).first->second;
  kernel_.code.resize(position + function.body.size() + 1);
  for (const syntax::Statement& statement : function.body) {
    const Instruction instruction = decode(*this, routine, statement);  // may add callees to the code
    kernel_.code[position++] = instruction;
  }
  kernel_.code[position] = decode(*this, routine, {.mnemonic = "ret", .line = function.line});
  routine.complete = true;
  return routine;
}

const Routine& Linker::callee(std::string_view name, uint32_t line) {
  const auto function = module_.source().functions.find(name);
  if (function == module_.source().functions.end()) refuse_ptx(line, fmt::format("no function {} is defined", name));
  const auto known = routines_.find(&function->second);
  if (known == routines_.end()) return add(function->second);
  if (!known->second.complete) refuse_ptx(line, "recursion is not simulated");
  return known->second;
}

std::optional<uint32_t> Linker::find_register(const Routine& routine, size_t innermost, std::string_view name) {
  for (std::optional<size_t> index = innermost; index; index = routine.source.scopes[*index].parent) {
    const syntax::Scope& scope = routine.source.scopes[*index];
    if (!declares_register(scope, name)) continue;
    const auto [slot, added] = slots_.try_emplace({&scope, name}, kernel_.register_count);
    kernel_.register_count += added;
    return slot->second;
  }
  return std::nullopt;
}

std::optional<Symbol> Linker::find_variable(const Routine& routine, size_t scope, std::string_view name) {
  const syntax::Variable* variable = routine.find(&syntax::Scope::variables, name, scope);
  if (variable == nullptr) {
    const auto outer = module_.source().variables.find(name);
    if (outer == module_.source().variables.end()) return std::nullopt;
    variable = &outer->second;
  }
  if (!symbols_.contains(variable)) symbols_.emplace(variable, allocate(*variable));
  return symbols_.at(variable);
}

Symbol Linker::allocate(const syntax::Variable& variable) {
  if (variable.external && variable.space == Space::shared) return {Space::shared, kDynamicSharedAddress};
  if (variable.external) refuse_ptx(variable.line, "external variables are not simulated");
  switch (variable.space) {
    case Space::shared: return place(variable, Space::shared, kernel_.shared_layout);
    case Space::local:
    case Space::param: return place(variable, Space::local, kernel_.local_layout);  // a call's, not the kernel's
    default: return module_.symbol(variable);
  }
}

}  // namespace simulator
