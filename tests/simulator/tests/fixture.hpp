#pragma once

#include <gmock/gmock.h>

#include <cstdint>
#include <string>
#include <vector>

#include "tests/simulator/simulator.hpp"

namespace simulator {

using Words = std::vector<uint32_t>;

// A module whose kernel `k` takes one pointer, which `body` finds in %out. %r0 holds the thread's index and %mine the
// address of its word; %p, %h, %r and %d are registers of 1, 16, 32 and 64 bits. The body begins on line 2.
std::string ptx_kernel(const std::string& body, const std::string& declarations = "");

// What NVRTC makes of `source`.
std::string compile(const std::string& source);

class SimulatorTest : public testing::Test {
 protected:
  void SetUp() override;
  void TearDown() override;

  cudaError_t try_load(const std::string& ptx);
  const void* load(const std::string& ptx);
  uint32_t* upload(const Words& words);
  static Words download(const uint32_t* memory, size_t count);
  static cudaError_t launch(const void* kernel, dim3 grid, dim3 block, void* memory, cudaStream_t stream = nullptr);

  // The buffer after the kernel has run on it.
  Words run(const std::string& ptx, dim3 grid, dim3 block, const Words& initial);
  // The error from running a kernel on four words.
  cudaError_t fault_of(const std::string& body, unsigned threads = 1);

 private:
  std::vector<cudaLibrary_t> libraries_;
  std::vector<void*> allocations_;
};

}  // namespace simulator
