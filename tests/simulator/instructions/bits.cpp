// Logic, shifts and bit fields.
#include <algorithm>
#include <bit>

#include "tests/simulator/instructions/formula.hpp"

namespace simulator {
namespace {

template <class T>
std::make_unsigned_t<T> bits_of(T value) {
  return value;
}

// For what works alike on predicates and on every width.
template <class Lambda>
void logic_formula(Decoder& decoder, Lambda meaning) {
  decoder.instruction.type = decoder.take_type();
  decoder.require(decoder.instruction.type.kind == Type::untyped || decoder.instruction.type.kind == Type::predicate);
  formula(decoder, meaning);
}

uint64_t look_up_logic(uint64_t a, uint64_t b, uint64_t c, uint32_t table) {
  uint64_t result = 0;
  for (uint32_t row = 0; row < 8; ++row) {
    if (table >> row & 1) result |= (row & 4 ? a : ~a) & (row & 2 ? b : ~b) & (row & 1 ? c : ~c);
  }
  return result;
}

template <class T>
T shift_right(T value, uint32_t count) {
  if (count < kBits<T>) return value >> count;
  return std::cmp_less(value, 0) ? -1 : 0;
}

template <class T>
T extract_field(T value, uint32_t position, uint32_t length) {
  if (length == 0) return 0;
  const uint64_t mask = low_bits(length);
  const uint64_t field = to_register(shift_right(value, position)) & mask;
  const bool negative = std::is_signed_v<T> && (shift_right(value, position + length - 1) & 1);
  return negative ? field | ~mask : field;
}

uint64_t insert_field(uint64_t field, uint64_t base, uint32_t position, uint32_t length) {
  if (position >= 64) return base;
  const uint64_t mask = low_bits(length) << position;
  return (base & ~mask) | (field << position & mask);
}

template <class T>
T reversed(T value) {
  uint64_t result = 0;
  for (uint32_t i = 0; i < kBits<T>; ++i) result = result << 1 | (value >> i & 1);
  return result;
}

// All ones if there is none.
template <class T>
uint32_t highest_significant_bit(T value) {
  return std::bit_width(bits_of<T>(std::cmp_less(value, 0) ? ~value : value)) - 1;
}

uint64_t joined(uint32_t low, uint32_t high) { return uint64_t{high} << 32 | low; }

uint32_t permute(uint32_t a, uint32_t b, uint32_t selectors) {
  uint32_t result = 0;
  for (uint32_t i = 0; i < 4; ++i, selectors >>= 4) {
    const uint32_t byte = joined(a, b) >> (8 * (selectors & 7)) & 0xff;
    result |= (selectors & 8 ? (byte >> 7) * 0xff : byte) << (8 * i);
  }
  return result;
}

template <bool Left, bool Clamps>
void funnel_shift(Decoder& decoder) {
  formula(decoder, [](uint32_t low, uint32_t high, uint32_t count) -> uint32_t {
    count = Clamps ? std::min(count, 32U) : count & 31;
    return joined(low, high) >> (Left ? 32 - count : count);
  });
}

void decode_funnel_shift(Decoder& d) {
  d.require(d.take("b32"));
  const bool clamps = d.take_one({"wrap", "clamp"}) == 1;
  if (d.take("l")) return clamps ? funnel_shift<true, true>(d) : funnel_shift<true, false>(d);
  if (d.take("r")) return clamps ? funnel_shift<false, true>(d) : funnel_shift<false, false>(d);
}

void decode_mask(Decoder& d) {
  d.require(d.take("b32"));
  if (d.take_one({"wrap", "clamp"}) == 0) {
    return formula(d, [](uint32_t at, uint32_t length) -> uint32_t { return low_bits(length & 31) << (at & 31); });
  }
  formula(d, [](uint32_t at, uint32_t length) -> uint32_t { return insert_field(UINT64_MAX, 0, at, length); });
}

void decode_find(Decoder& d) {
  if (!d.take("shiftamt")) return integer_formula(d, []<class T>(T a) { return highest_significant_bit(a); });
  integer_formula(d, []<class T>(T a) {
    const uint32_t bit = highest_significant_bit(a);
    return bit == UINT32_MAX ? bit : kBits<T> - 1 - bit;
  });
}

}  // namespace

void decode_bits(Decoder& d) {
  const std::string_view op = d.opcode;
  if (op == "and") return logic_formula(d, [](uint64_t a, uint64_t b) { return a & b; });
  if (op == "or") return logic_formula(d, [](uint64_t a, uint64_t b) { return a | b; });
  if (op == "xor") return logic_formula(d, [](uint64_t a, uint64_t b) { return a ^ b; });
  if (op == "not") return logic_formula(d, [](uint64_t a) { return ~a; });
  if (op == "lop3") {
    return logic_formula(d, [](uint64_t a, uint64_t b, uint64_t c, uint8_t t) { return look_up_logic(a, b, c, t); });
  }
  if (op == "cnot") return integer_formula(d, []<class T>(T a) -> T { return a == 0; });
  if (op == "shl") return integer_formula(d, []<class T>(uint64_t a, uint32_t n) -> T { return n < 64 ? a << n : 0; });
  if (op == "shr") return integer_formula(d, []<class T>(T a, uint32_t n) { return shift_right(a, n); });
  if (op == "shf") return decode_funnel_shift(d);
  if (op == "popc") return integer_formula(d, []<class T>(T a) { return std::popcount(bits_of(a)); });
  if (op == "clz") return integer_formula(d, []<class T>(T a) { return std::countl_zero(bits_of(a)); });
  if (op == "brev") return integer_formula(d, []<class T>(T a) { return reversed(a); });
  if (op == "bmsk") return decode_mask(d);
  if (op == "bfind") return decode_find(d);
  if (op == "bfe") {
    return integer_formula(d, []<class T>(T a, uint8_t at, uint8_t length) { return extract_field(a, at, length); });
  }
  if (op == "bfi") {
    return integer_formula(
        d, []<class T>(T a, T b, uint8_t at, uint8_t length) -> T { return insert_field(a, b, at, length); });
  }
  if (op == "prmt" && d.take("b32")) formula(d, [](uint32_t a, uint32_t b, uint32_t c) { return permute(a, b, c); });
}

}  // namespace simulator
