#pragma once

#include <cuda_runtime_api.h>

#include <stdexcept>
#include <string>

namespace sm5::detail::perf {

inline void require_success(cudaError_t status, const char* what) {
  if (status != cudaSuccess) throw std::runtime_error(std::string(what) + " failed: " + cudaGetErrorString(status));
}

}  // namespace sm5::detail::perf
