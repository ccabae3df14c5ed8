#pragma once

#include <string>
#include <string_view>

#include "mapping/program.hpp"

namespace sm5::detail {

// A listing as a program that is ready for validation, with each instruction's line. Declarations that the code
// implies are added.
Program parse_listing(std::string_view listing, const std::string& file);

}  // namespace sm5::detail
