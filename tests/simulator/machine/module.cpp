#include "tests/simulator/machine/module.hpp"

#include <fmt/core.h>

#include "tests/simulator/failure.hpp"
#include "tests/simulator/machine/linker.hpp"

namespace simulator {

Symbol place(const syntax::Variable& variable, Space space, Layout& layout) {
  const auto placement = layout.add(variable.bytes, variable.alignment);
  if (!placement) refuse_ptx(variable.line, fmt::format("{} does not fit in {} memory", variable.name, name_of(space)));
  return {space, placement->address, *placement};
}

Module::Module(std::string text, Machine& machine)
    : text_(std::move(text)), machine_(machine), source_(syntax::parse(text_)) {}

const Kernel* Module::kernel(std::string_view name) {
  const auto entry = source_.functions.find(name);
  if (entry == source_.functions.end() || !entry->second.is_entry) return nullptr;
  if (!kernels_.contains(name)) kernels_.emplace(entry->first, Linker(*this).link(entry->first, entry->second));
  return &kernels_.at(name);
}

Symbol Module::symbol(const syntax::Variable& variable) {
  if (const auto known = symbols_.find(&variable); known != symbols_.end()) return known->second;
  Symbol& symbol = symbols_[&variable];
  if (variable.space == Space::global) {
    symbol = {Space::global, machine_.memory.allocate(variable.bytes, machine_.random)};
    allocations_.emplace_back(&symbol, Release{&machine_.memory});
    std::ranges::copy(initial_bytes(variable), machine_.memory.find(symbol.address, variable.bytes));
  } else {
    symbol = place(variable, Space::constant, constants_.layout);
    std::ranges::copy(initial_bytes(variable), constants_.storage.begin() + symbol.placement.offset);
  }
  return symbol;
}

std::vector<std::byte> Module::initial_bytes(const syntax::Variable& variable) {
  std::vector<std::byte> bytes(variable.bytes);
  std::byte* next = bytes.data();
  for (const syntax::Term& term : variable.initialiser) {
    uint64_t value = term.value_as(variable.type);
    if (!term.name.empty()) {
      const auto named = source_.variables.find(term.name);
      if (named == source_.variables.end()) refuse_ptx(variable.line, fmt::format("{} is no variable", term.name));
      const Symbol target = symbol(named->second);
      value += target.address + (term.generic ? window_of(target.space) : 0);
    }
    std::memcpy(next, &value, variable.type.bytes());
    next += variable.type.bytes();
  }
  return bytes;
}

}  // namespace simulator
