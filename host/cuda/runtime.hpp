// Checked calls to the CUDA runtime, and owners for its handles.
#pragma once

#include <cuda_runtime_api.h>

#include <memory>
#include <type_traits>

namespace sm5::detail {

[[noreturn]] void throw_cuda_error(cudaError_t status, const char* call);

inline void check_cuda(cudaError_t status, const char* call) {
  if (status != cudaSuccess) throw_cuda_error(status, call);
}

#define SM5_CUDA_CALL(function, ...) ::sm5::detail::check_cuda(function(__VA_ARGS__), #function)

// For a call whose failure has nobody to go to. It is cleared, so that the program does not take it for its own.
void discard_cuda_error(cudaError_t status) noexcept;

// Makes a device the thread's current one, and afterwards restores the one that was.
class DeviceScope {
 public:
  explicit DeviceScope(int ordinal);
  // For destructors: a failure leaves the current device as it is.
  DeviceScope(int ordinal, std::nothrow_t) noexcept;
  ~DeviceScope();
  DeviceScope(const DeviceScope&) = delete;
  DeviceScope& operator=(const DeviceScope&) = delete;

 private:
  void enter(int ordinal);

  int previous_ = cudaInvalidDeviceId;  // unless it has to be restored
};

template <class Handle, cudaError_t (*Release)(Handle)>
struct CudaDeleter {
  int ordinal = 0;

  void operator()(Handle handle) const noexcept {
    const DeviceScope scope(ordinal, std::nothrow);
    discard_cuda_error(Release(handle));
  }
};

template <class Handle, cudaError_t (*Release)(Handle)>
using CudaOwner = std::unique_ptr<std::remove_pointer_t<Handle>, CudaDeleter<Handle, Release>>;

using OwnedStream = CudaOwner<cudaStream_t, cudaStreamDestroy>;
using OwnedLibrary = CudaOwner<cudaLibrary_t, cudaLibraryUnload>;
using MemoryDeleter = CudaDeleter<void*, cudaFree>;
using PinnedMemoryDeleter = CudaDeleter<void*, cudaFreeHost>;

// Where a backend's work goes.
struct CudaQueue {
  int ordinal;
  cudaStream_t stream;
};

}  // namespace sm5::detail
