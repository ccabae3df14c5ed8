#pragma once

#include <memory>
#include <vector>

#include "host/runtime/backend.hpp"
#include "sm5/device.hpp"

namespace sm5::detail {

// Throws an error that says why, if the device cannot be used.
std::unique_ptr<Backend> make_cuda_backend(const DeviceOptions& options);

// Whether the host would fault on it. False where CUDA cannot be used.
bool is_cuda_device_memory(const void* pointer);

// Each CUDA device, or one unusable entry that says why there is none.
std::vector<DeviceInfo> list_cuda_devices();

}  // namespace sm5::detail
