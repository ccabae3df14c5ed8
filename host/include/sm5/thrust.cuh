// Thrust's algorithms on the library's buffers.
#pragma once

#include <thrust/device_ptr.h>
#include <thrust/system/cuda/execution_policy.h>

#include "sm5/sm5.hpp"

namespace sm5 {

// Both throw unless the array is on a CUDA device.
template <class T>
thrust::device_ptr<T> begin(const DeviceArray<T>& array) {
  if (array.device_kind() != DeviceKind::cuda) {
    throw Error(ErrorCode::invalid_argument,
                "a Thrust iterator needs a buffer of a CUDA device; on the CPU use data()");
  }
  return thrust::device_ptr<T>(array.data());
}

template <class T>
thrust::device_ptr<T> end(const DeviceArray<T>& array) {
  return begin(array) + array.size();
}

// The execution policy that puts an algorithm in order with the device's work.
inline auto policy(const Device& device) { return thrust::cuda::par.on(device.stream()); }

}  // namespace sm5
