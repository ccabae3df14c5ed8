#pragma once

#include <cstdint>
#include <string_view>

namespace sm5::detail::cpu {

enum class InstructionSet : uint8_t { baseline, avx2, avx512 };

// The widest that the processor has and that SM5_CPU_ISA allows.
InstructionSet choose_instruction_set();

std::string_view name(InstructionSet instruction_set);

}  // namespace sm5::detail::cpu
