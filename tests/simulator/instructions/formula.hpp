// Instructions that are a function of their sources, written as lambdas. The signature gives the operands' types.
#pragma once

#include <utility>

#include "tests/simulator/instructions/decoder.hpp"

namespace simulator {

template <auto Method>
struct Formula;

template <class Lambda, class Result, class... Sources, Result (Lambda::*Method)(Sources...) const>
struct Formula<Method> {
  static void execute(Thread& thread, const Instruction& instruction) {
    [&]<size_t... I>(std::index_sequence<I...>) {
      thread.set(instruction.operands[0], (Lambda{}.*Method)(thread.get<Sources>(instruction.operands[I + 1])...));
    }(std::index_sequence_for<Sources...>{});
  }

  static void decode(Decoder& decoder) {
    decoder.add_destination();
    decoder.add_sources(sizeof...(Sources));
    decoder.instruction.execute = execute;
  }
};

// Calls `visit` with a zero of the C++ integer as wide and as signed as `type`.
template <class Visit>
auto with_integer(Type type, Visit visit) {
  switch (type.bits) {
    case 8: return type.is_signed() ? visit(int8_t{}) : visit(uint8_t{});
    case 16: return type.is_signed() ? visit(int16_t{}) : visit(uint16_t{});
    case 32: return type.is_signed() ? visit(int32_t{}) : visit(uint32_t{});
    default: return type.is_signed() ? visit(int64_t{}) : visit(uint64_t{});
  }
}

template <class Lambda>
void formula(Decoder& decoder, Lambda /*meaning*/) {
  Formula<&Lambda::operator()>::decode(decoder);
}

// Takes the instruction's type, and gives it to the lambda as its template argument.
template <class Lambda>
void integer_formula(Decoder& decoder, Lambda /*meaning*/) {
  const Type type = decoder.instruction.type = decoder.take_type();
  decoder.require(!type.is_float() && type.bits >= 16);
  with_integer(type, [&]<class T>(T) {
    if constexpr (sizeof(T) > 1) Formula<&Lambda::template operator()<T>>::decode(decoder);
  });
}

template <class T>
inline constexpr uint32_t kBits = 8 * sizeof(T);

// Ones in the lowest `count` bits.
constexpr uint64_t low_bits(uint32_t count) { return count >= 64 ? UINT64_MAX : (uint64_t{1} << count) - 1; }

}  // namespace simulator
