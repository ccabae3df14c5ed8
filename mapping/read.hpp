#pragma once

#include <cstddef>
#include <span>
#include <string>

#include "mapping/program.hpp"

namespace sm5::detail {

// Reads and validates a shader. The devices rely on every rule that this checks. `file` names it in messages.
Program read_program(std::span<const std::byte> contents, const std::string& file);

}  // namespace sm5::detail
