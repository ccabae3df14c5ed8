// Moves between registers, and between kinds of address.
#include <chrono>

#include "tests/simulator/instructions/formula.hpp"

namespace simulator {
namespace {

void pack(Thread& thread, const Instruction& instruction) {
  const uint32_t width = instruction.type.bits / instruction.variant;
  uint64_t whole = 0;
  for (uint32_t i = 0; i < instruction.variant; ++i) {
    whole |= (thread.get<uint64_t>(instruction.operands[i + 1]) & low_bits(width)) << (i * width);
  }
  thread.set(instruction.operands[0], whole);
}

void unpack(Thread& thread, const Instruction& instruction) {
  const uint32_t width = instruction.type.bits / instruction.variant;
  const auto whole = thread.get<uint64_t>(instruction.operands[instruction.variant]);
  for (uint32_t i = 0; i < instruction.variant; ++i) {
    thread.set(instruction.operands[i], whole >> (i * width) & low_bits(width));
  }
}

const std::vector<syntax::Term>& take_parts(Decoder& decoder) {
  const auto& parts = decoder.take_operand(syntax::Operand::vector);
  decoder.require(parts.size() == 2 || parts.size() == 4);
  decoder.instruction.variant = parts.size();
  return parts;
}

void read_timer(Thread& thread, const Instruction& instruction) {
  const std::chrono::nanoseconds now = std::chrono::steady_clock::now().time_since_epoch();
  thread.set(instruction.operands[0], now.count() >> instruction.variant);
}

bool is_timer(const syntax::Operand& operand) {
  if (operand.shape != syntax::Operand::scalar) return false;
  const std::string_view name = operand.terms.front().name;
  return name == "%globaltimer" || name == "%globaltimer_lo" || name == "%globaltimer_hi" || name == "%clock" ||
         name == "%clock64";
}

void decode_mov(Decoder& decoder) {
  Instruction& instruction = decoder.instruction;
  instruction.type = decoder.take_type();
  if (decoder.peek_operand().shape == syntax::Operand::vector) {
    for (const syntax::Term& part : take_parts(decoder)) decoder.add(decoder.destination(part));
    decoder.add_source();
    instruction.execute = unpack;
  } else if (decoder.peek_operand(1).shape == syntax::Operand::vector) {
    decoder.add_destination();
    for (const syntax::Term& part : take_parts(decoder)) decoder.add(decoder.source(part, Type{}));
    instruction.execute = pack;
  } else if (is_timer(decoder.peek_operand(1))) {
    decoder.add_destination();
    instruction.variant = decoder.take_operand(syntax::Operand::scalar).front().name.ends_with("_hi") ? 32 : 0;
    instruction.execute = read_timer;
  } else {
    formula(decoder, [](uint64_t a) { return a; });
  }
}

void decode_address_conversion(Decoder& decoder) {
  decoder.require(decoder.take("u64"));
  const uint64_t window = window_of(decoder.take_space());
  formula(decoder, [](uint64_t a) { return a; });
  decoder.instruction.operands[1].constant += decoder.take("to") ? -window : window;
}

void test_space(Thread& thread, const Instruction& instruction) {
  const Space space = space_of(thread.get<uint64_t>(instruction.operands[1]));
  thread.set(instruction.operands[0], space == static_cast<Space>(instruction.variant));
}

}  // namespace

void decode_move(Decoder& decoder) {
  if (decoder.opcode == "mov") return decode_mov(decoder);
  if (decoder.opcode == "cvta") return decode_address_conversion(decoder);
  if (decoder.opcode == "isspacep") {
    decoder.instruction.variant = static_cast<uint32_t>(decoder.take_space());
    decoder.add_destination();
    decoder.add_source();
    decoder.instruction.execute = test_space;
  }
}

}  // namespace simulator
