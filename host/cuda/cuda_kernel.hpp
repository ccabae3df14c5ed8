#pragma once

#include <memory>

#include "host/cuda/compiler.hpp"
#include "host/cuda/runtime.hpp"
#include "host/runtime/backend.hpp"
#include "mapping/cuda/emit.hpp"

namespace sm5::detail {

// Translates, compiles and loads a program. Each launch must have a timeout if it polls, and none otherwise.
std::unique_ptr<Kernel> make_cuda_kernel(Backend& backend, CudaQueue queue, CompileTarget target,
                                         const Program& program, const EmitOptions& options);

}  // namespace sm5::detail
