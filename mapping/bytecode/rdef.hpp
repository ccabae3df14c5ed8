#pragma once

#include "mapping/bytecode/byte_view.hpp"
#include "mapping/reflection.hpp"

namespace sm5::detail {

// From the payload of an RDEF chunk.
Reflection read_reflection(const ByteView& chunk);

}  // namespace sm5::detail
