#include "host/cuda/runtime.hpp"

#include "host/runtime/fail.hpp"

namespace sm5::detail {
namespace {

const char* advice(cudaError_t status) {
  switch (status) {
    case cudaErrorInsufficientDriver:
    case cudaErrorUnsupportedPtxVersion: return "; update the NVIDIA driver";
    case cudaErrorLaunchTimeout: return "; the system ended a long kernel, and CUDA now needs a new process";
    case cudaErrorIllegalAddress:
    case cudaErrorMisalignedAddress:
    case cudaErrorLaunchFailure: return "; an earlier kernel faulted, and CUDA now needs a new process";
    default: return "";
  }
}

}  // namespace

void throw_cuda_error(cudaError_t status, const char* call) {
  discard_cuda_error(status);
  fail(status == cudaErrorMemoryAllocation ? ErrorCode::out_of_memory : ErrorCode::cuda, "{} failed: {} ({}){}", call,
       cudaGetErrorString(status), cudaGetErrorName(status), advice(status));
}

void discard_cuda_error(cudaError_t status) noexcept {
  if (status != cudaSuccess) cudaGetLastError();
}

DeviceScope::DeviceScope(int ordinal) { enter(ordinal); }

DeviceScope::DeviceScope(int ordinal, std::nothrow_t) noexcept {
  try {
    enter(ordinal);
  } catch (const std::exception&) {
    return;  // a handle can be released from any device
  }
}

DeviceScope::~DeviceScope() {
  if (previous_ != cudaInvalidDeviceId) discard_cuda_error(cudaSetDevice(previous_));
}

void DeviceScope::enter(int ordinal) {
  int current = 0;
  SM5_CUDA_CALL(cudaGetDevice, &current);
  if (current == ordinal) return;
  SM5_CUDA_CALL(cudaSetDevice, ordinal);
  previous_ = current;
}

}  // namespace sm5::detail
