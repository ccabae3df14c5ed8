// Finds the kernel or variable behind a handle, whether it came from a library or from nvcc's registration.
#pragma once

#include <span>

#include "tests/simulator/runtime/device.hpp"

namespace simulator {

std::shared_ptr<Module> load_ptx(Device& state, std::string_view text);

const Kernel& find_kernel(Device& state, const void* function);

struct DeviceVariable {
  Symbol symbol;
  std::span<std::byte> storage;
};

DeviceVariable find_variable(Device& state, const void* host_variable);

}  // namespace simulator
