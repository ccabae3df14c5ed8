#include <bit>
#include <cctype>
#include <charconv>
#include <string>

#include "tests/simulator/failure.hpp"
#include "tests/simulator/ptx/lexer.hpp"
#include "tests/simulator/ptx/syntax.hpp"

namespace simulator::syntax {
namespace {

class Parser {
 public:
  explicit Parser(std::string_view text) : lexer_(text) {}

  Module module() {
    Module result;
    lexer_.expect(".version");
    lexer_.take();
    lexer_.expect(".target");
    if (!lexer_.peek().starts_with("sm_")) unexpected();
    result.target = static_cast<int>(digits(lexer_.take().substr(3), 10));
    lexer_.expect(".address_size");
    lexer_.expect("64");
    while (!lexer_.peek().empty()) {
      if (!skip_annotation()) declaration(result);
    }
    return result;
  }

 private:
  [[noreturn]] void unexpected() const {
    refuse_ptx(lexer_.line(), lexer_.peek().empty() ? "unexpected end" : "unexpected " + std::string(lexer_.peek()));
  }

  bool skip_annotation() {
    if (lexer_.peek() == ".loc" || lexer_.peek() == ".file") {
      lexer_.skip_line();
    } else if (lexer_.accept(".pragma")) {
      lexer_.skip_past(";");
    } else if (lexer_.accept(".section")) {
      lexer_.skip_past("}");
    } else {
      return false;
    }
    return true;
  }

  std::string_view name() {
    if (!is_name(lexer_.peek())) unexpected();
    return lexer_.take();
  }

  Type type() {
    const auto named = lexer_.peek().starts_with('.') ? type_named(lexer_.peek().substr(1)) : std::nullopt;
    if (!named) unexpected();
    lexer_.take();
    return *named;
  }

  std::optional<Space> peek_space() const {
    return lexer_.peek().starts_with('.') ? space_named(lexer_.peek().substr(1)) : std::nullopt;
  }

  template <class T = uint64_t, class Format>
  T digits(std::string_view text, Format format) const {
    T value{};
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value, format);
    if (error != std::errc() || end != text.data() + text.size()) {
      refuse_ptx(lexer_.line(), "bad number " + std::string(text));
    }
    return value;
  }

  Term magnitude() {
    if (lexer_.peek().empty() || !is_digit(lexer_.peek().front())) unexpected();
    std::string_view text = lexer_.take();
    if (text.ends_with('U')) text.remove_suffix(1);
    switch (text.size() > 2 && text[0] == '0' ? std::tolower(text[1]) : 0) {
      case 'x': return {.value = digits(text.substr(2), 16)};
      case 'b': return {.value = digits(text.substr(2), 2)};
      case 'f': return {.value = digits(text.substr(2), 16), .float_bits = 32};
      case 'd': return {.value = digits(text.substr(2), 16), .float_bits = 64};
      default: break;
    }
    if (text.find_first_of(".eE") == std::string_view::npos) return {.value = digits(text, text[0] == '0' ? 8 : 10)};
    return {.value = std::bit_cast<uint64_t>(digits<double>(text, std::chars_format::general)), .float_bits = 64};
  }

  Term number() {
    const bool negative = lexer_.accept("-");
    Term result = magnitude();
    if (negative) {
      result.value = result.float_bits != 0 ? result.value ^ (uint64_t{1} << (result.float_bits - 1)) : -result.value;
    }
    return result;
  }

  Term term() {
    Term result{.negated = lexer_.accept("!")};
    if (!result.negated && !is_name(lexer_.peek())) return number();
    result.name = name();
    if (result.name == "generic" && lexer_.accept("(")) {
      result = {.name = name(), .generic = true};
      lexer_.expect(")");
    }
    if (lexer_.accept("+") || lexer_.peek() == "-") result.value = number().value;
    return result;
  }

  std::vector<Term> terms_until(std::string_view end) {
    std::vector<Term> result;
    while (!lexer_.accept(end)) {
      if (!result.empty()) lexer_.expect(",");
      result.push_back(term());
    }
    return result;
  }

  Operand operand() {
    if (lexer_.accept("[")) return {Operand::address, terms_until("]")};
    if (lexer_.accept("{")) return {Operand::vector, terms_until("}")};
    if (lexer_.accept("(")) return {Operand::list, terms_until(")")};
    const Term first = term();
    if (lexer_.accept("|")) return {Operand::pair, {first, term()}};
    return {Operand::scalar, {first}};
  }

  Variable variable() {
    if (!peek_space()) unexpected();
    Variable result{.space = *peek_space(), .line = lexer_.line()};
    lexer_.take();
    if (lexer_.accept(".align")) result.alignment = magnitude().value;
    result.type = type();
    result.bytes = result.type.bytes();
    result.alignment = std::max(result.alignment, result.type.bytes());
    if (lexer_.accept(".ptr")) {
      if (peek_space()) lexer_.take();
      if (lexer_.accept(".align")) magnitude();
    }
    result.name = name();
    while (lexer_.accept("[")) {
      result.bytes *= lexer_.peek() == "]" ? 0 : magnitude().value;
      lexer_.expect("]");
    }
    if (lexer_.accept("=")) result.initialiser = operand().terms;
    if (result.initialiser.size() * result.type.bytes() > result.bytes) refuse_ptx(result.line, "too many values");
    return result;
  }

  std::string_view declare(Names<Variable>& variables, bool external = false) {
    Variable declared = variable();
    declared.external = external;
    const std::string_view declared_name = declared.name;
    variables[declared_name] = std::move(declared);
    return declared_name;
  }

  void declaration(Module& module) {
    const bool external = lexer_.accept(".extern");
    if (!lexer_.accept(".visible")) lexer_.accept(".weak");
    if (lexer_.peek() == ".entry" || lexer_.peek() == ".func") return function(module);
    declare(module.variables, external);
    lexer_.expect(";");
  }

  std::vector<std::string_view> parameter_list(Scope& scope) {
    std::vector<std::string_view> names;
    if (!lexer_.accept("(")) return names;
    while (!lexer_.accept(")")) {
      if (!names.empty()) lexer_.expect(",");
      names.push_back(declare(scope.variables));
    }
    return names;
  }

  void function(Module& module) {
    Function result{.line = lexer_.line()};
    result.is_entry = lexer_.take() == ".entry";
    Scope& outermost = result.scopes.emplace_back();
    result.results = parameter_list(outermost);
    const std::string_view function_name = name();
    result.parameters = parameter_list(outermost);
    while (lexer_.peek().starts_with('.')) tuning_directive(result);
    if (lexer_.accept(";")) return;
    lexer_.expect("{");
    block(result, 0);
    module.functions[function_name] = std::move(result);
  }

  void tuning_directive(Function& function) {
    if (lexer_.accept(".maxntid")) {
      function.max_threads = magnitude().value;
      while (lexer_.accept(",")) function.max_threads *= magnitude().value;
    } else if (lexer_.accept(".minnctapersm") || lexer_.accept(".maxnreg")) {
      magnitude();
    } else if (!lexer_.accept(".noreturn") && !skip_annotation()) {
      unexpected();
    }
  }

  void block(Function& function, size_t parent) {
    const size_t scope = function.scopes.size();
    function.scopes.push_back({.parent = parent});
    while (!lexer_.accept("}")) {
      if (lexer_.accept("{")) {
        block(function, scope);
      } else if (lexer_.accept(".reg")) {
        registers(function.scopes[scope]);
      } else if (peek_space()) {
        declare(function.scopes[scope].variables);
        lexer_.expect(";");
      } else if (!skip_annotation() && !lexer_.accept(";")) {
        label_or_statement(function, scope);
      }
    }
  }

  void registers(Scope& scope) {
    type();
    do {
      uint64_t& count = scope.registers[name()];
      if (lexer_.accept("<")) {
        count = magnitude().value;
        lexer_.expect(">");
      }
    } while (lexer_.accept(","));
    lexer_.expect(";");
  }

  void label_or_statement(Function& function, size_t scope) {
    Statement statement{.scope = scope, .line = lexer_.line()};
    if (lexer_.accept("@")) statement.guard = term();
    statement.mnemonic = name();
    if (lexer_.accept(":")) return label(function.scopes[scope], statement.mnemonic, function.body.size());
    while (!lexer_.accept(";")) {
      if (!statement.operands.empty()) lexer_.expect(",");
      statement.operands.push_back(operand());
    }
    function.body.push_back(std::move(statement));
  }

  void label(Scope& scope, std::string_view label_name, size_t position) {
    if (lexer_.accept(".branchtargets")) {
      scope.branch_targets[label_name] = terms_until(";");
    } else {
      scope.labels[label_name] = position;
    }
  }

  Lexer lexer_;
};

}  // namespace

uint64_t Term::value_as(Type type) const {
  if (float_bits == 64 && type == kF32) {
    return std::bit_cast<uint32_t>(static_cast<float>(std::bit_cast<double>(value)));
  }
  if (float_bits == 32 && type == kF64) {
    return std::bit_cast<uint64_t>(static_cast<double>(std::bit_cast<float>(static_cast<uint32_t>(value))));
  }
  return type.kind == Type::predicate ? value != 0 : value;
}

Module parse(std::string_view text) { return Parser(text).module(); }

}  // namespace simulator::syntax
