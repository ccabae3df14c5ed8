#pragma once

#include <cstddef>
#include <span>
#include <string>

#include "mapping/program.hpp"

namespace sm5::detail {

// Reads a shader of any stage and model as it stands, without validating it. `declarations` is left empty.
Program decode_shader(std::span<const std::byte> contents, const std::string& file);

// Reads and validates a shader. The devices rely on every rule that this checks. `file` names it in messages.
Program read_program(std::span<const std::byte> contents, const std::string& file);

}  // namespace sm5::detail
