#include "host/cpu/instruction_sets.hpp"

#include <fmt/format.h>
#include <hwy/targets.h>

#include <algorithm>
#include <array>
#include <cstdlib>

#include "sm5/error.hpp"

namespace sm5::detail::cpu {
namespace {

constexpr std::array<std::string_view, 3> kNames = {"baseline", "avx2", "avx512"};

InstructionSet widest_supported() {
#if !HWY_ARCH_X86
  return InstructionSet::baseline;
#elif defined(__GNUC__)
  // Highway's own test is in a shared library that takes 6 ms to start, which is longer than a small job.
  const bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") && __builtin_cpu_supports("bmi2");
  const bool avx512 = __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512dq") &&
                      __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512cd");
  return avx2 && avx512 ? InstructionSet::avx512 : avx2 ? InstructionSet::avx2 : InstructionSet::baseline;
#else
  const int64_t targets = hwy::SupportedTargets();
  return (targets & HWY_AVX3) != 0   ? InstructionSet::avx512
         : (targets & HWY_AVX2) != 0 ? InstructionSet::avx2
                                     : InstructionSet::baseline;
#endif
}

}  // namespace

InstructionSet choose_instruction_set() {
  const char* wanted = std::getenv("SM5_CPU_ISA");
  if (wanted == nullptr || *wanted == '\0') return widest_supported();
  const auto index = static_cast<size_t>(std::ranges::find(kNames, wanted) - kNames.begin());
  if (index == kNames.size()) {
    throw Error(ErrorCode::invalid_argument,
                fmt::format("SM5_CPU_ISA is '{}'; use one of {}", wanted, fmt::join(kNames, ", ")));
  }
  return std::min(static_cast<InstructionSet>(index), widest_supported());
}

std::string_view name(InstructionSet instruction_set) { return kNames[static_cast<size_t>(instruction_set)]; }

}  // namespace sm5::detail::cpu
