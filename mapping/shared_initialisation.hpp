#pragma once

#include "mapping/program.hpp"

namespace sm5::detail {

// Whether the group provably writes all of a g# and passes a barrier before anything else uses it. Then what it starts
// with cannot be seen.
bool is_overwritten_first(const Program& program, uint32_t shared_number);

}  // namespace sm5::detail
