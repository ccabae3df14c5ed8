#pragma once

#include <driver_types.h>

#include <stdexcept>
#include <string>

namespace simulator {

// Unwinds to the runtime call, which returns the code and prints the description if there is one.
class Failure : public std::runtime_error {
 public:
  explicit Failure(cudaError_t code, const std::string& description = {})
      : std::runtime_error(description), code_(code) {}

  cudaError_t code() const { return code_; }

 private:
  cudaError_t code_;
};

inline void require(bool condition, cudaError_t code = cudaErrorInvalidValue) {
  if (!condition) throw Failure(code);
}

[[noreturn]] inline void refuse_ptx(uint32_t line, const std::string& cause) {
  throw Failure(cudaErrorInvalidPtx, "PTX line " + std::to_string(line) + ": " + cause);
}

}  // namespace simulator
