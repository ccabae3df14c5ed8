// Integer arithmetic. Sums and products are formed in uint64_t, where they wrap.
#include <algorithm>
#include <limits>

#include "tests/simulator/instructions/formula.hpp"

namespace simulator {
namespace {

// PTX leaves the result of dividing by zero open, so it is nothing that a program would hope for.
constexpr uint64_t kUnspecified = 0x5bad5bad5bad5bad;

template <class T>
uint64_t wide_product(T a, T b) {
  return to_register(a) * to_register(b);
}

template <class T>
uint64_t high_product(T a, T b) {
  if constexpr (sizeof(T) < 8) {
    return wide_product(a, b) >> kBits<T>;
  } else {
    const uint64_t x = a;
    const uint64_t y = b;
    const uint64_t first = (x >> 32) * (y & UINT32_MAX) + ((x & UINT32_MAX) * (y & UINT32_MAX) >> 32);
    const uint64_t second = (x & UINT32_MAX) * (y >> 32) + (first & UINT32_MAX);
    const uint64_t high = (x >> 32) * (y >> 32) + (first >> 32) + (second >> 32);
    return high - (std::cmp_less(a, 0) ? y : 0) - (std::cmp_less(b, 0) ? x : 0);
  }
}

template <class T>
int64_t product_24(T a, T b) {
  const auto narrow = [](T x) -> int64_t { return static_cast<T>(to_register(x) << 8) >> 8; };
  return narrow(a) * narrow(b);
}

template <class T>
T quotient(T a, T b) {
  if (b == 0) return static_cast<T>(kUnspecified);
  return std::cmp_equal(b, -1) ? static_cast<T>(-to_register(a)) : a / b;
}

template <class T>
T remainder_of(T a, T b) {
  if (b == 0) return static_cast<T>(kUnspecified);
  return a - wide_product(quotient(a, b), b);
}

int32_t saturated(int64_t value) { return std::clamp<int64_t>(value, INT32_MIN, INT32_MAX); }

enum CarryForm : uint32_t { carry_in = 1, carry_out = 2, subtracts = 4, low_multiply = 8, high_multiply = 16 };

template <class T>
void execute_with_carry(Thread& thread, const Instruction& instruction) {
  using Unsigned = std::make_unsigned_t<T>;
  const uint32_t form = instruction.variant;
  Unsigned a = thread.get<T>(instruction.operands[1]);
  Unsigned b = thread.get<T>(instruction.operands[2]);
  if (form & (low_multiply | high_multiply)) {
    a = form & low_multiply ? wide_product<T>(a, b) : high_product<T>(a, b);
    b = thread.get<T>(instruction.operands[3]);
  }
  const bool carry = (form & carry_in) && thread.carry;
  const Unsigned result = form & subtracts ? a - b - carry : a + b + carry;
  if (form & carry_out) thread.carry = (form & subtracts ? result > a : result < a) || (result == a && carry);
  thread.set(instruction.operands[0], result);
}

void decode_with_carry(Decoder& decoder, uint32_t form) {
  const bool multiplies = decoder.opcode.starts_with("mad");
  if (multiplies) form |= low_multiply << decoder.take_one({"lo", "hi"});
  decoder.instruction.variant = form | (decoder.opcode.starts_with("sub") ? uint32_t{subtracts} : 0);
  decoder.add_destination();
  decoder.add_sources(multiplies ? 3 : 2);
  decoder.instruction.execute =
      with_integer(decoder.take_type(), []<class T>(T) -> Handler { return execute_with_carry<T>; });
}

void decode_sum(Decoder& d) {
  const bool adds = d.opcode == "add";
  if (d.take("sat")) {
    d.require(d.take("s32"));
    return adds ? formula(d, [](int32_t a, int32_t b) { return saturated(int64_t{a} + b); })
                : formula(d, [](int32_t a, int32_t b) { return saturated(int64_t{a} - b); });
  }
  adds ? integer_formula(d, []<class T>(uint64_t a, uint64_t b) -> T { return a + b; })
       : integer_formula(d, []<class T>(uint64_t a, uint64_t b) -> T { return a - b; });
}

void decode_multiply(Decoder& d) {
  if (d.take("wide")) return integer_formula(d, []<class T>(T a, T b) { return wide_product(a, b); });
  if (d.take("hi")) return integer_formula(d, []<class T>(T a, T b) -> T { return high_product(a, b); });
  if (d.take("lo")) return integer_formula(d, []<class T>(T a, T b) -> T { return wide_product(a, b); });
}

void decode_multiply_add(Decoder& d) {
  if (d.take("wide")) return integer_formula(d, []<class T>(T a, T b, uint64_t c) { return wide_product(a, b) + c; });
  if (d.take("hi")) return integer_formula(d, []<class T>(T a, T b, T c) -> T { return high_product(a, b) + c; });
  if (d.take("lo")) return integer_formula(d, []<class T>(T a, T b, T c) -> T { return wide_product(a, b) + c; });
}

void decode_multiply_24(Decoder& d) {
  const bool high = d.take_one({"lo", "hi"}) == 1;
  if (d.opcode == "mul24") {
    return high ? integer_formula(d, []<class T>(T a, T b) -> T { return product_24(a, b) >> 16; })
                : integer_formula(d, []<class T>(T a, T b) -> T { return product_24(a, b); });
  }
  high ? integer_formula(d, []<class T>(T a, T b, uint32_t c) -> T { return (product_24(a, b) >> 16) + c; })
       : integer_formula(d, []<class T>(T a, T b, uint32_t c) -> T { return product_24(a, b) + c; });
}

// Element `index` of a word cut into `bits`-bit pieces.
int32_t element(uint32_t word, uint32_t index, uint32_t bits, Type type) {
  const uint32_t top = word << (32 - bits * (index + 1));
  return type.is_signed() ? static_cast<int32_t>(top) >> (32 - bits) : static_cast<int32_t>(top >> (32 - bits));
}

template <uint32_t Count>
void execute_dot_product(Thread& thread, const Instruction& instruction) {
  const auto a = thread.get<uint32_t>(instruction.operands[1]);
  const auto b = thread.get<uint32_t>(instruction.operands[2]);
  auto sum = thread.get<uint32_t>(instruction.operands[3]);
  for (uint32_t i = 0; i < Count; ++i) {
    sum +=
        element(a, i, 32 / Count, instruction.type) * element(b, instruction.variant + i, 8, instruction.source_type);
  }
  thread.set(instruction.operands[0], sum);
}

template <uint32_t Count>
void execute_absolute_differences(Thread& thread, const Instruction& instruction) {
  constexpr uint32_t kWidth = 32 / Count;
  const auto a = thread.get<uint32_t>(instruction.operands[1]);
  const auto b = thread.get<uint32_t>(instruction.operands[2]);
  const bool accumulates = instruction.variant != 0;
  uint32_t result = accumulates ? thread.get<uint32_t>(instruction.operands[3]) : 0;
  for (uint32_t i = 0; i < Count; ++i) {
    const uint32_t difference =
        std::abs(element(a, i, kWidth, instruction.type) - element(b, i, kWidth, instruction.source_type));
    result += accumulates ? difference : (difference & low_bits(kWidth)) << (i * kWidth);
  }
  thread.set(instruction.operands[0], result);
}

void decode_packed(Decoder& decoder, Handler handler, uint32_t variant) {
  decoder.instruction.type = decoder.take_type();
  decoder.instruction.source_type = decoder.take_type();
  decoder.instruction.variant = variant;
  decoder.instruction.execute = handler;
  decoder.add_destination();
  decoder.add_sources(3);
}

}  // namespace

void decode_integer(Decoder& d) {
  const std::string_view op = d.opcode;
  if (op == "addc" || op == "subc" || op == "madc") {
    return decode_with_carry(d, d.take("cc") ? carry_in | carry_out : carry_in);
  }
  if ((op == "add" || op == "sub" || op == "mad") && d.take("cc")) return decode_with_carry(d, carry_out);
  if (op == "add" || op == "sub") return decode_sum(d);
  if (op == "mul") return decode_multiply(d);
  if (op == "mad") return decode_multiply_add(d);
  if (op == "mul24" || op == "mad24") return decode_multiply_24(d);
  if (op == "div") return integer_formula(d, []<class T>(T a, T b) { return quotient(a, b); });
  if (op == "rem") return integer_formula(d, []<class T>(T a, T b) { return remainder_of(a, b); });
  if (op == "neg") return integer_formula(d, []<class T>(uint64_t a) -> T { return -a; });
  if (op == "abs") return integer_formula(d, []<class T>(T a) -> T { return a > 0 ? a : -to_register(a); });
  if (op == "min") return integer_formula(d, []<class T>(T a, T b) -> T { return std::min(a, b); });
  if (op == "max") return integer_formula(d, []<class T>(T a, T b) -> T { return std::max(a, b); });
  if (op == "sad") {
    return integer_formula(d, []<class T>(T a, T b, uint64_t c) -> T { return c + std::max(a, b) - std::min(a, b); });
  }
  if (op == "dp4a") return decode_packed(d, execute_dot_product<4>, 0);
  if (op == "dp2a") return decode_packed(d, execute_dot_product<2>, 2 * d.take_one({"lo", "hi"}));
  if (op == "vabsdiff4" || op == "vabsdiff2") {
    d.take_type();  // the result's, which matters only with .sat
    decode_packed(d, op == "vabsdiff4" ? execute_absolute_differences<4> : execute_absolute_differences<2>,
                  d.take("add"));
  }
}

}  // namespace simulator
