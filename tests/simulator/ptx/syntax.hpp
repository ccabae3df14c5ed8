// A PTX module as written. Names are views into its text.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string_view>
#include <vector>

#include "tests/simulator/ptx/types.hpp"

namespace simulator::syntax {

// A name, a number, or a name plus a number.
struct Term {
  std::string_view name;
  uint64_t value = 0;
  uint8_t float_bits = 0;  // 32 or 64 if the value is a floating-point literal's encoding
  bool negated = false;    // !p
  bool generic = false;    // generic(name), in an initialiser

  uint64_t value_as(Type type) const;
};

struct Operand {
  enum Shape { scalar, address, vector, list, pair };  // a, [a], {a, b}, (a, b), a|b

  Shape shape = scalar;
  std::vector<Term> terms;
};

struct Statement {
  std::string_view mnemonic;
  std::optional<Term> guard;
  std::vector<Operand> operands;
  size_t scope = 0;
  uint32_t line = 0;
};

struct Variable {
  std::string_view name;
  Space space = Space::global;
  Type type;
  uint64_t bytes = 0;
  uint32_t alignment = 1;
  bool external = false;
  std::vector<Term> initialiser;
  uint32_t line = 0;
};

template <class T>
using Names = std::map<std::string_view, T>;

struct Scope {
  std::optional<size_t> parent;
  Names<uint64_t> registers;  // %r<5> is "%r" with 5; a single register has 0
  Names<Variable> variables;
  Names<size_t> labels;  // to indices in the body
  Names<std::vector<Term>> branch_targets;
};

struct Function {
  bool is_entry = false;
  std::vector<std::string_view> parameters;  // declared, like the results, in scopes[0]
  std::vector<std::string_view> results;
  uint64_t max_threads = UINT64_MAX;
  std::vector<Scope> scopes;
  std::vector<Statement> body;
  uint32_t line = 0;
};

struct Module {
  int target = 0;  // 75 for sm_75
  Names<Variable> variables;
  Names<Function> functions;
};

Module parse(std::string_view text);

}  // namespace simulator::syntax
