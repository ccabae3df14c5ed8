#pragma once

#include <map>
#include <memory>
#include <string>

#include "tests/simulator/machine/thread.hpp"
#include "tests/simulator/ptx/syntax.hpp"

namespace simulator {

// Where a variable ended up. For a global one only the address means anything.
struct Symbol {
  Space space;
  uint64_t address;
  Layout::Placement placement;
};

Symbol place(const syntax::Variable& variable, Space space, Layout& layout);

// Loaded PTX, with its global and constant variables. Each kernel is decoded when it is first asked for.
class Module {
 public:
  Module(std::string text, Machine& machine);
  Module(const Module&) = delete;

  const syntax::Module& source() const { return source_; }
  Constants& constants() { return constants_; }

  // Null if there is no such kernel.
  const Kernel* kernel(std::string_view name);

  // For a global or constant variable, which is allocated and initialised on first use.
  Symbol symbol(const syntax::Variable& variable);

 private:
  struct Release {
    GlobalMemory* memory;
    void operator()(const Symbol* symbol) const { memory->release(symbol->address); }
  };

  std::vector<std::byte> initial_bytes(const syntax::Variable& variable);

  std::string text_;
  Machine& machine_;
  syntax::Module source_;
  Constants constants_;
  std::map<const syntax::Variable*, Symbol> symbols_;
  std::vector<std::unique_ptr<const Symbol, Release>> allocations_;
  syntax::Names<Kernel> kernels_;
};

}  // namespace simulator
