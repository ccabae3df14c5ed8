// cvt. A floating-point source is first widened to double, which holds any of them exactly.
#include "tests/simulator/instructions/float_rules.hpp"
#include "tests/simulator/instructions/formula.hpp"

namespace simulator {
namespace {

constexpr uint32_t kHalfSign = 0x8000;
constexpr uint32_t kHalfInfinity = 0x7c00;
constexpr uint32_t kHalfNan = 0x7fff;

double to_integral(double value, Rounding rounding) {
  switch (rounding) {
    case Rounding::zero: return std::trunc(value);
    case Rounding::down: return std::floor(value);
    case Rounding::up: return std::ceil(value);
    default: return std::nearbyint(value);
  }
}

double from_half(uint32_t half) {
  const int exponent = half >> 10 & 31;
  const uint32_t fraction = half & 1023;
  double magnitude = exponent == 0 ? std::ldexp(fraction, -24) : std::ldexp(fraction + 1024, exponent - 25);
  if (exponent == 31) magnitude = fraction == 0 ? HUGE_VAL : std::numeric_limits<double>::quiet_NaN();
  return half & kHalfSign ? -magnitude : magnitude;
}

uint32_t to_half(double value, Rounding rounding) {
  if (std::isnan(value)) return kHalfNan;
  const uint32_t sign = std::signbit(value) ? kHalfSign : 0;
  if (std::isinf(value)) return sign | kHalfInfinity;
  // Counted in units of the last place, a rounding that carries steps into the next exponent by itself.
  const int exponent = std::abs(value) < 0x1p-14 ? -14 : std::ilogb(value);
  const auto units = static_cast<uint32_t>(std::abs(to_integral(std::ldexp(value, 10 - exponent), rounding)));
  const bool stays_finite = rounding == Rounding::zero || rounding == (sign ? Rounding::up : Rounding::down);
  return sign | std::min(((exponent + 14) << 10) + units, kHalfInfinity - stays_finite);
}

double read_widened(const Thread& thread, const Instruction& instruction, size_t operand = 1) {
  if (instruction.source_type == kF32) return read_float<float>(thread, instruction, operand);
  if (instruction.source_type == kF64) return thread.get<double>(instruction.operands[operand]);
  return from_half(thread.get<uint16_t>(instruction.operands[operand]));
}

template <class Source>
uint64_t narrowed(const Instruction& instruction, Source value) {
  if (instruction.type == kF32) {
    return float_result(instruction, rounded(instruction.rounding, [](Source x) -> float { return x; }, value));
  }
  double wide = rounded(instruction.rounding, [](Source x) -> double { return x; }, value);
  if (instruction.saturate) wide = saturated(wide);
  return instruction.type == kF64 ? to_register(wide) : to_half(wide, instruction.rounding);
}

void float_to_float(Thread& thread, const Instruction& instruction) {
  thread.set(instruction.operands[0], narrowed(instruction, read_widened(thread, instruction)));
}

void float_to_integral(Thread& thread, const Instruction& instruction) {
  const double integral = to_integral(read_widened(thread, instruction), instruction.rounding);
  thread.set(instruction.operands[0], narrowed(instruction, integral));
}

void floats_to_half_pair(Thread& thread, const Instruction& instruction) {
  const auto half = [&](size_t operand) { return narrowed(instruction, read_widened(thread, instruction, operand)); };
  thread.set(instruction.operands[0], half(1) << 16 | half(2));
}

template <class Source>
void integer_to_float(Thread& thread, const Instruction& instruction) {
  thread.set(instruction.operands[0], narrowed(instruction, thread.get<Source>(instruction.operands[1])));
}

template <class T>
T clamped(double value, Type source_type) {
  using Limits = std::numeric_limits<T>;
  if (std::isnan(value)) return source_type == kF64 || sizeof(T) == 8 ? uint64_t{1} << (kBits<T> - 1) : 0;
  if (value <= static_cast<double>(Limits::min())) return Limits::min();
  return value >= static_cast<double>(Limits::max()) ? Limits::max() : static_cast<T>(value);
}

template <class T>
void float_to_integer(Thread& thread, const Instruction& instruction) {
  const double integral = to_integral(read_widened(thread, instruction), instruction.rounding);
  thread.set(instruction.operands[0], clamped<T>(integral, instruction.source_type));
}

template <class T, class Source>
void integer_to_integer(Thread& thread, const Instruction& instruction) {
  const auto value = thread.get<Source>(instruction.operands[1]);
  auto result = static_cast<T>(to_register(value));
  if (instruction.saturate && !std::in_range<T>(value)) {
    result = value > 0 ? std::numeric_limits<T>::max() : std::numeric_limits<T>::min();
  }
  thread.set(instruction.operands[0], result);
}

Handler select_conversion(Type to, Type from, bool integral) {
  if (from.is_float() && to.is_float()) return integral ? float_to_integral : float_to_float;
  if (from.is_float()) return with_integer(to, []<class T>(T) -> Handler { return float_to_integer<T>; });
  return with_integer(from, [&]<class Source>(Source) -> Handler {
    if (to.is_float()) return integer_to_float<Source>;
    return with_integer(to, []<class T>(T) -> Handler { return integer_to_integer<T, Source>; });
  });
}

}  // namespace

void decode_conversion(Decoder& decoder) {
  if (decoder.opcode != "cvt") return;
  Instruction& instruction = decoder.instruction;
  const bool pair = decoder.take("f16x2");
  const Type to = pair ? kF16 : decoder.take_type();
  const Type from = decoder.take_type();
  const auto integral = decoder.take_any({"rni", "rzi", "rmi", "rpi"});
  const auto rounding = integral ? integral : decoder.take_any({"rn", "rz", "rm", "rp"});
  instruction.rounding = static_cast<Rounding>(rounding.value_or(0));
  instruction.flush = decoder.take("ftz");
  instruction.saturate = decoder.take("sat");
  instruction.type = instruction.source_type = from;  // for a literal source
  decoder.add_destination();
  decoder.add_sources(pair ? 2 : 1);
  instruction.type = to;
  instruction.execute = pair ? floats_to_half_pair : select_conversion(to, from, integral.has_value());
}

}  // namespace simulator
