#pragma once

#include <memory>

#include "host/runtime/backend.hpp"

namespace sm5::detail {

// With 0 threads, one for each core. The environment variable SM5_CPU_ISA narrows the instruction set.
std::unique_ptr<Backend> make_cpu_backend(unsigned threads);

}  // namespace sm5::detail
