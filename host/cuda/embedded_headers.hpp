#pragma once

#include <span>

namespace sm5::detail {

struct EmbeddedHeader {
  const char* name;  // as an #include has it: sm5/kernels/base.cuh
  const char* text;
};

// The headers of kernels/, as they were at build time.
std::span<const EmbeddedHeader> embedded_headers();

}  // namespace sm5::detail
