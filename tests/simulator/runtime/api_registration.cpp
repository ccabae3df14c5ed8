// What nvcc's generated host code calls: registration before main, and the two halves of <<<>>>. None of it counts as
// a runtime call, except the launch.
#include "tests/simulator/runtime/device.hpp"

using namespace simulator;

namespace {

struct Configuration {
  dim3 grid;
  dim3 block;
  size_t shared_bytes;
  cudaStream_t stream;
};

// A stack, since evaluating one launch's arguments may make another.
std::vector<Configuration>& configurations() {
  thread_local std::vector<Configuration> stack;
  return stack;
}

void enrol(std::map<const void*, Registered>& table, const void* host_address, void** image, const char* name) {
  const std::lock_guard lock(device().mutex);
  table[host_address] = {reinterpret_cast<Image*>(image), name};
}

}  // namespace

// NOLINTBEGIN(bugprone-reserved-identifier, readability-identifier-naming): nvcc chooses these names
extern "C" {

void** __cudaRegisterFatBinary(void* wrapper) {
  const std::lock_guard lock(device().mutex);
  return reinterpret_cast<void**>(&device().images.emplace_back(Image{wrapper}));
}

void __cudaRegisterFatBinaryEnd(void** /*image*/) {}

// The image stays, since queued work may still need it.
void __cudaUnregisterFatBinary(void** /*image*/) {}

// Only __managed__ variables need a module before its first use.
char __cudaInitModule(void** /*image*/) { return 1; }

void __cudaRegisterFunction(void** image, const char* host_function, char* /*device_function*/, const char* name,
                            int /*thread_limit*/, uint3* /*thread*/, uint3* /*block*/, dim3* /*block_size*/,
                            dim3* /*grid_size*/, int* /*warp_size*/) {
  enrol(device().registered_kernels, host_function, image, name);
}

void __cudaRegisterVar(void** image, char* host_variable, char* /*device_address*/, const char* name, int /*external*/,
                       size_t /*bytes*/, int /*constant*/, int /*global*/) {
  enrol(device().registered_variables, host_variable, image, name);
}

unsigned __cudaPushCallConfiguration(dim3 grid, dim3 block, size_t shared_bytes, cudaStream_t stream) {
  configurations().push_back({grid, block, shared_bytes, stream});
  return 0;
}

cudaError_t __cudaPopCallConfiguration(dim3* grid, dim3* block, size_t* shared_bytes, void* stream) {
  if (configurations().empty()) return last_error() = cudaErrorMissingConfiguration;
  const Configuration top = configurations().back();
  configurations().pop_back();
  *grid = top.grid;
  *block = top.block;
  *shared_bytes = top.shared_bytes;
  *static_cast<cudaStream_t*>(stream) = top.stream;
  return cudaSuccess;
}

// The caller keeps the handle for ever and ignores errors, so finding the kernel is left to each launch.
cudaError_t __cudaGetKernel(cudaKernel_t* handle, const void* host_function) {
  *handle = static_cast<cudaKernel_t>(const_cast<void*>(host_function));
  return cudaSuccess;
}

cudaError_t __cudaLaunchKernel(cudaKernel_t handle, dim3 grid, dim3 block, void** arguments, size_t shared_bytes,
                               cudaStream_t stream) {
  return cudaLaunchKernel(handle, grid, block, arguments, shared_bytes, stream);
}

}  // extern "C"
// NOLINTEND(bugprone-reserved-identifier, readability-identifier-naming)
