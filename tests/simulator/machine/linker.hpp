#pragma once

#include <map>
#include <utility>

#include "tests/simulator/machine/module.hpp"

namespace simulator {

// A function within the kernel being linked.
struct Routine {
  const syntax::Function& source;
  uint32_t entry;
  uint32_t link_slot;
  bool complete = false;

  // The innermost declaration of `name` in one of the scopes' tables, or null.
  template <class T>
  const T* find(syntax::Names<T> syntax::Scope::* table, std::string_view name, size_t innermost) const {
    for (std::optional<size_t> scope = innermost; scope; scope = source.scopes[*scope].parent) {
      const auto& names = source.scopes[*scope].*table;
      if (const auto found = names.find(name); found != names.end()) return &found->second;
    }
    return nullptr;
  }
};

// Builds one kernel: lays out the functions that it reaches, and gives their registers and variables places.
class Linker {
 public:
  explicit Linker(Module& module) : module_(module) {}

  Kernel link(std::string_view name, const syntax::Function& entry);

  Kernel& kernel() { return kernel_; }
  const Routine& callee(std::string_view name, uint32_t line);
  std::optional<uint32_t> find_register(const Routine& routine, size_t scope, std::string_view name);
  std::optional<Symbol> find_variable(const Routine& routine, size_t scope, std::string_view name);

 private:
  const Routine& add(const syntax::Function& function);
  Symbol allocate(const syntax::Variable& variable);

  Module& module_;
  Kernel kernel_;
  std::map<const syntax::Function*, Routine> routines_;
  std::map<std::pair<const syntax::Scope*, std::string_view>, uint32_t> slots_;
  std::map<const syntax::Variable*, Symbol> symbols_;
};

}  // namespace simulator
