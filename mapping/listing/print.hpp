#pragma once

#include <string>

#include "mapping/program.hpp"

namespace sm5::detail {

// One instruction in Microsoft's syntax, not indented. Only a declaration can take more than one line.
std::string print_instruction(const Program& program, const Instruction& instruction);

}  // namespace sm5::detail
