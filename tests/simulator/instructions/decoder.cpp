#include "tests/simulator/instructions/decoder.hpp"

#include <fmt/core.h>

#include "tests/simulator/failure.hpp"

namespace simulator {
namespace {

std::optional<Operand> special_register(std::string_view name) {
  static const syntax::Names<uint32_t> kVectors = {
      {"%tid", tid_slot}, {"%ntid", ntid_slot}, {"%ctaid", ctaid_slot}, {"%nctaid", nctaid_slot}};
  static const syntax::Names<Operand> kScalars = {
      {"%laneid", {laneid_slot}},           {"%warpid", {warpid_slot}},           {"%lanemask_eq", {lanemask_eq_slot}},
      {"%lanemask_lt", {lanemask_lt_slot}}, {"%lanemask_le", {lanemask_le_slot}}, {"%lanemask_gt", {lanemask_gt_slot}},
      {"%lanemask_ge", {lanemask_ge_slot}}, {"WARP_SZ", {zero_slot, kWarpSize}}};
  if (kScalars.contains(name)) return kScalars.at(name);
  const std::string_view vector = name.substr(0, name.find('.'));
  const uint32_t component = name.back() - 'x';
  if (!kVectors.contains(vector) || name.size() != vector.size() + 2 || component > 2) return std::nullopt;
  return Operand{kVectors.at(vector) + component};
}

}  // namespace

Instruction decode(Linker& linker, const Routine& routine, const syntax::Statement& statement) {
  Decoder decoder(linker, routine, statement);
  for (const auto family : {decode_move, decode_access, decode_control, decode_collective, decode_conversion,
                            decode_comparison, decode_floating, decode_integer, decode_bits}) {
    if (decoder.instruction.execute == nullptr) family(decoder);
  }
  return decoder.finish();
}

Decoder::Decoder(Linker& kernel_linker, const Routine& enclosing, const syntax::Statement& source)
    : linker(kernel_linker), routine(enclosing), statement(source) {
  std::string_view rest = statement.mnemonic;
  opcode = rest.substr(0, rest.find('.'));
  rest.remove_prefix(opcode.size());
  while (!rest.empty()) {
    modifiers_.push_back(rest.substr(1, rest.find('.', 1) - 1));
    rest.remove_prefix(modifiers_.back().size() + 1);
  }
}

Instruction Decoder::finish() {
  require(instruction.execute != nullptr && modifiers_.empty());
  if (has_operand()) refuse("too many operands");
  if (statement.guard) instruction.guard = source(*statement.guard, Type{});
  instruction.line = statement.line;
  return instruction;
}

void Decoder::refuse(const std::string& cause) const {
  refuse_ptx(statement.line, fmt::format("{}: {}", statement.mnemonic, cause));
}

void Decoder::require(bool supported) const {
  if (!supported) refuse();
}

bool Decoder::take(std::string_view modifier) {
  const auto found = std::ranges::find(modifiers_, modifier);
  if (found == modifiers_.end()) return false;
  modifiers_.erase(found);
  return true;
}

std::optional<uint32_t> Decoder::take_any(std::initializer_list<std::string_view> choices) {
  for (const std::string_view& choice : choices) {
    if (take(choice)) return &choice - choices.begin();
  }
  return std::nullopt;
}

uint32_t Decoder::take_one(std::initializer_list<std::string_view> choices) {
  const auto choice = take_any(choices);
  require(choice.has_value());
  return *choice;
}

Type Decoder::take_type() {
  for (const std::string_view modifier : modifiers_) {
    if (const auto type = type_named(modifier); type && take(modifier)) return *type;
  }
  refuse();
}

Space Decoder::take_space() {
  for (const std::string_view modifier : modifiers_) {
    if (const auto space = space_named(modifier); space && take(modifier)) return *space;
  }
  return Space::generic;
}

bool Decoder::has_float_type() const {
  return std::ranges::any_of(modifiers_, [](std::string_view name) { return name == "f32" || name == "f64"; });
}

const syntax::Operand& Decoder::peek_operand(size_t ahead) const {
  if (next_source_ + ahead >= statement.operands.size()) refuse("too few operands");
  return statement.operands[next_source_ + ahead];
}

const std::vector<syntax::Term>& Decoder::take_operand(syntax::Operand::Shape shape) {
  const syntax::Operand& operand = peek_operand();
  ++next_source_;
  if (operand.shape != shape || (shape == syntax::Operand::address && operand.terms.size() != 1)) {
    refuse(fmt::format("operand {} has the wrong form", next_source_));
  }
  return operand.terms;
}

void Decoder::add(Operand operand) {
  if (next_operand_ == instruction.operands.size()) refuse("too many operands");
  instruction.operands[next_operand_++] = operand;
}

void Decoder::add_destination() { add(destination(take_operand(syntax::Operand::scalar).front())); }

void Decoder::add_destination_pair() {
  if (peek_operand().shape == syntax::Operand::pair) {
    for (const syntax::Term& term : take_operand(syntax::Operand::pair)) add(destination(term));
  } else {
    add_destination();
    add({sink_slot});
  }
}

void Decoder::add_source() { add(source(take_operand(syntax::Operand::scalar).front(), instruction.type)); }

void Decoder::add_sources(size_t count) {
  for (size_t i = 0; i < count; ++i) add_source();
}

Space Decoder::add_address(Space space) {
  const syntax::Term& term = take_operand(syntax::Operand::address).front();
  Operand address = source(term, Type{});
  const auto symbol = variable(term.name);
  if (symbol && space == Space::generic) address.constant += window_of(symbol->space);
  add(address);
  if (space != Space::param) return space;
  if (symbol) return symbol->space;
  return routine.source.is_entry ? Space::param : Space::local;
}

Operand Decoder::destination(const syntax::Term& term) {
  if (term.name == "_") return {sink_slot};
  const auto slot = linker.find_register(routine, statement.scope, term.name);
  if (!slot) refuse(fmt::format("'{}' is not a register", term.name));
  return {*slot};
}

Operand Decoder::source(const syntax::Term& term, Type type) {
  if (term.name.empty()) return {zero_slot, term.value_as(type)};
  if (const auto slot = linker.find_register(routine, statement.scope, term.name)) {
    return {*slot, term.value + term.negated};
  }
  if (const auto symbol = variable(term.name)) return {zero_slot, symbol->address + term.value};
  if (const auto special = special_register(term.name)) return *special;
  refuse(fmt::format("'{}' is not declared", term.name));
}

std::optional<Symbol> Decoder::variable(std::string_view name) {
  return linker.find_variable(routine, statement.scope, name);
}

}  // namespace simulator
