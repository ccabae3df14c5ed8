#pragma once

#include <string_view>

namespace simulator {

// The PTX for the oldest architecture in what nvcc passes to __cudaRegisterFatBinary. The oldest needs the fewest
// kinds of instruction.
std::string_view embedded_ptx(const void* wrapper);

}  // namespace simulator
