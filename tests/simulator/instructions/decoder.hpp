#pragma once

#include <initializer_list>
#include <string>
#include <utility>

#include "tests/simulator/machine/linker.hpp"

namespace simulator {

Instruction decode(Linker& linker, const Routine& routine, const syntax::Statement& statement);

// One statement on its way to being an instruction. Its family takes the modifiers and operands that it understands;
// if any are left over, the instruction is unknown.
class Decoder {
 public:
  Decoder(Linker& kernel_linker, const Routine& enclosing, const syntax::Statement& source);

  Instruction finish();

  [[noreturn]] void refuse(const std::string& cause = "unknown instruction") const;
  void require(bool supported) const;

  bool take(std::string_view modifier);
  // The position among `choices` of the one that was there.
  std::optional<uint32_t> take_any(std::initializer_list<std::string_view> choices);
  uint32_t take_one(std::initializer_list<std::string_view> choices);
  // The first type left.
  Type take_type();
  Space take_space();
  bool has_float_type() const;

  // These read the statement's next operand, and fill the instruction's next.
  void add_destination();
  void add_destination_pair();  // d or d|p: always fills two
  void add_source();
  void add_sources(size_t count);
  // Returns the space that is really accessed: a call's parameters are local variables.
  Space add_address(Space space);

  bool has_operand() const { return next_source_ < statement.operands.size(); }
  const syntax::Operand& peek_operand(size_t ahead = 0) const;
  const std::vector<syntax::Term>& take_operand(syntax::Operand::Shape shape);
  void add(Operand operand);

  Operand destination(const syntax::Term& term);
  Operand source(const syntax::Term& term, Type type);
  std::optional<Symbol> variable(std::string_view name);

  Linker& linker;
  const Routine& routine;
  const syntax::Statement& statement;
  std::string_view opcode;
  Instruction instruction;

 private:
  std::vector<std::string_view> modifiers_;
  size_t next_source_ = 0;
  size_t next_operand_ = 0;
};

// Each family decodes the opcodes that are its own, and leaves the instruction without a handler otherwise.
void decode_access(Decoder& decoder);
void decode_bits(Decoder& decoder);
void decode_collective(Decoder& decoder);
void decode_comparison(Decoder& decoder);
void decode_control(Decoder& decoder);
void decode_conversion(Decoder& decoder);
void decode_floating(Decoder& decoder);
void decode_integer(Decoder& decoder);
void decode_move(Decoder& decoder);

}  // namespace simulator
