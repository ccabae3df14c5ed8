#pragma once

#include <cstdint>

namespace sm5::detail::perf {

// Device memory, as a hand-written kernel takes it.
struct Words {
  uint32_t* data;
  uint32_t count;
};

}  // namespace sm5::detail::perf
