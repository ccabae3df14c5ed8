// The policy of the CPU device that shows one thread's instructions, or one group's shared memory.
#pragma once

#include <array>
#include <functional>
#include <optional>
#include <string_view>

#include "host/cpu/policy.hpp"

namespace sm5::detail::check {

struct TraceOptions {
  std::optional<std::array<uint32_t, 3>> thread;  // its SV_DispatchThreadID, its pixel, or its invocation's number
  std::optional<std::array<uint32_t, 3>> group;
  std::function<void(std::string_view)> print;  // whole lines
};

cpu::PolicyFactory tracing(TraceOptions options);

}  // namespace sm5::detail::check
