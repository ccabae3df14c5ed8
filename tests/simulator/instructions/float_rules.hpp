// What .ftz, .sat and the rounding modifiers do.
#pragma once

#include <cfenv>
#include <cmath>
#include <limits>

#include "tests/simulator/machine/thread.hpp"

namespace simulator {

template <class T>
T flushed(T value) {
  return std::abs(value) < std::numeric_limits<T>::min() ? std::copysign(T{0}, value) : value;
}

template <class T>
T saturated(T value) {
  return value > 0 ? std::min(value, T{1}) : T{0};
}

template <class T>
T read_float(const Thread& thread, const Instruction& instruction, size_t operand) {
  const T value = thread.get<T>(instruction.operands[operand]);
  return instruction.flush ? flushed(value) : value;
}

template <class T>
uint64_t float_result(const Instruction& instruction, T value) {
  if (instruction.flush) value = flushed(value);
  if (instruction.saturate) value = saturated(value);
  return sizeof(T) == 4 && std::isnan(value) ? 0x7fffffff : to_register(value);
}

// The volatile copies keep the compiler from moving the arithmetic across the changes of mode.
template <class Compute, class... Sources>
auto rounded(Rounding rounding, Compute compute, Sources... sources) {
  if (rounding == Rounding::nearest) return compute(sources...);
  const auto pinned = [](auto value) {
    const volatile auto copy = value;
    return copy;
  };
  std::fesetround(rounding == Rounding::zero ? FE_TOWARDZERO : rounding == Rounding::down ? FE_DOWNWARD : FE_UPWARD);
  const auto result = pinned(compute(pinned(sources)...));
  std::fesetround(FE_TONEAREST);
  return result;
}

}  // namespace simulator
