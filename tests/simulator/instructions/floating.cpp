// f32 and f64 arithmetic. The approximate instructions are computed in double precision, so they are better here than
// on a GPU.
#include "tests/simulator/instructions/float_rules.hpp"
#include "tests/simulator/instructions/formula.hpp"

namespace simulator {
namespace {

template <class T, class Lambda, size_t... I>
void execute(Thread& thread, const Instruction& instruction) {
  const T result = rounded(instruction.rounding, Lambda{}, read_float<T>(thread, instruction, I + 1)...);
  thread.set(instruction.operands[0], float_result(instruction, result));
}

template <size_t Sources, class Lambda>
void arithmetic(Decoder& decoder, Lambda /*meaning*/) {
  Instruction& instruction = decoder.instruction;
  instruction.type = decoder.take_type();
  instruction.flush = decoder.take("ftz");
  instruction.saturate = decoder.take("sat");
  instruction.rounding = static_cast<Rounding>(decoder.take_any({"rn", "rz", "rm", "rp"}).value_or(0));
  decoder.add_destination();
  decoder.add_sources(Sources);
  instruction.execute = [&]<size_t... I>(std::index_sequence<I...>) -> Handler {
    if (instruction.type == kF32) return execute<float, Lambda, I...>;
    return execute<double, Lambda, I...>;
  }(std::make_index_sequence<Sources>{});
}

template <bool Greatest, bool KeepsNan>
void extremum(Decoder& decoder) {
  arithmetic<2>(decoder, []<class T>(T a, T b) {
    if (std::isnan(a)) return KeepsNan ? a : b;
    if (std::isnan(b)) return KeepsNan ? b : a;
    const bool less = a < b || (a == b && std::signbit(a));
    return less == Greatest ? b : a;
  });
}

void decode_division(Decoder& d) {
  // div.approx multiplies by the reciprocal, which is zero for the largest divisors.
  if (d.take("approx")) return arithmetic<2>(d, []<class T>(T a, T b) { return a * flushed(1 / b); });
  d.take("full");
  arithmetic<2>(d, []<class T>(T a, T b) { return a / b; });
}

void decode_approximation(Decoder& d) {
  const std::string_view op = d.opcode;
  if (op == "rsqrt") return arithmetic<1>(d, [](double a) { return 1 / std::sqrt(a); });
  if (op == "ex2") return arithmetic<1>(d, [](double a) { return std::exp2(a); });
  if (op == "lg2") return arithmetic<1>(d, [](double a) { return std::log2(a); });
  if (op == "sin") return arithmetic<1>(d, [](double a) { return std::sin(a); });
  if (op == "cos") return arithmetic<1>(d, [](double a) { return std::cos(a); });
  if (op == "tanh") return arithmetic<1>(d, [](double a) { return std::tanh(a); });
}

void decode_copy_sign(Decoder& d) {
  d.instruction.type = d.take_type();
  d.instruction.type == kF32 ? formula(d, [](float sign, float b) { return std::copysign(b, sign); })
                             : formula(d, [](double sign, double b) { return std::copysign(b, sign); });
}

}  // namespace

void decode_floating(Decoder& d) {
  if (!d.has_float_type()) return;
  const std::string_view op = d.opcode;
  if (op == "add") return arithmetic<2>(d, [](auto a, auto b) { return a + b; });
  if (op == "sub") return arithmetic<2>(d, [](auto a, auto b) { return a - b; });
  if (op == "mul") return arithmetic<2>(d, [](auto a, auto b) { return a * b; });
  if (op == "fma" || op == "mad") return arithmetic<3>(d, [](auto a, auto b, auto c) { return std::fma(a, b, c); });
  if (op == "div") return decode_division(d);
  if (op == "neg") return arithmetic<1>(d, [](auto a) { return -a; });
  if (op == "abs") return arithmetic<1>(d, [](auto a) { return std::abs(a); });
  if (op == "min") return d.take("NaN") ? extremum<false, true>(d) : extremum<false, false>(d);
  if (op == "max") return d.take("NaN") ? extremum<true, true>(d) : extremum<true, false>(d);
  if (op == "copysign") return decode_copy_sign(d);
  const bool approximate = d.take("approx");
  if (op == "rcp") return arithmetic<1>(d, [](auto a) { return 1 / a; });
  if (op == "sqrt") return arithmetic<1>(d, [](auto a) { return std::sqrt(a); });
  if (approximate) decode_approximation(d);
}

}  // namespace simulator
