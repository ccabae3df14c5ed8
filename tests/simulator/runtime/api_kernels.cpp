#include <fmt/core.h>

#include "tests/simulator/machine/scheduler.hpp"
#include "tests/simulator/runtime/device.hpp"

using namespace simulator;

namespace {

std::shared_ptr<Module> load_ptx(Device& state, const char* image) {
  if (std::string_view(image).starts_with("\177ELF")) {
    throw Failure(cudaErrorNoKernelImageForDevice, "a cubin cannot be simulated; load PTX");
  }
  auto module = std::make_shared<Module>(image, state.machine);
  if (module->source().target > state.capability) {
    throw Failure(cudaErrorInvalidPtx, fmt::format("PTX for sm_{} is too new for the device", module->source().target));
  }
  // Decoding every kernel now makes an unknown instruction fail the load, whether or not it would have run.
  for (const auto& [name, function] : module->source().functions) module->kernel(name);
  return module;
}

const std::shared_ptr<Module>& find_library(const Device& state, cudaLibrary_t library) {
  require(state.libraries.contains(library), cudaErrorInvalidResourceHandle);
  return state.libraries.at(library);
}

void check_shape(const Launch& launch, size_t dynamic_shared_bytes) {
  uint64_t threads = 1;
  for (size_t axis = 0; axis < 3; ++axis) {
    require(launch.grid_size[axis] >= 1 && launch.grid_size[axis] <= kMaxGridSize[axis] &&
                launch.block_size[axis] >= 1 && launch.block_size[axis] <= kMaxBlockSize[axis],
            cudaErrorInvalidConfiguration);
    threads *= launch.block_size[axis];
  }
  require(threads <= kMaxBlockThreads, cudaErrorInvalidConfiguration);
  require(threads <= launch.kernel.max_threads);
  require(dynamic_shared_bytes <= kMaxSharedBytes - launch.kernel.shared_layout.bytes());
}

std::vector<std::byte> copy_arguments(const Kernel& kernel, void** arguments) {
  std::vector<std::byte> bytes(kernel.parameter_layout.bytes());
  for (const Layout::Placement& parameter : kernel.parameters) {
    require(arguments != nullptr && *arguments != nullptr);
    std::memcpy(bytes.data() + parameter.offset, *arguments++, parameter.bytes);
  }
  return bytes;
}

void run_or_poison(Device& state, Launch& launch) {
  try {
    run(state.machine, launch);
  } catch (const Failure& fault) {
    state.sticky_error = fault.code();
    throw;
  }
}

}  // namespace

cudaError_t cudaLibraryLoadData(cudaLibrary_t* library, const void* image, cudaJitOption* /*jit_options*/,
                                void** /*jit_values*/, unsigned /*jit_count*/, cudaLibraryOption* /*options*/,
                                void** /*values*/, unsigned /*count*/) {
  return runtime_call(__func__, [&](Device& d) {
    require(image != nullptr);
    const std::shared_ptr<Module> module = load_ptx(d, static_cast<const char*>(image));
    out(library) = reinterpret_cast<cudaLibrary_t>(module.get());
    d.libraries[*library] = module;
    ++d.machine.statistics.libraries_loaded;
  });
}

cudaError_t cudaLibraryGetKernel(cudaKernel_t* handle, cudaLibrary_t library, const char* name) {
  return runtime_call(__func__, [&](Device& d) {
    require(name != nullptr);
    const std::shared_ptr<Module>& module = find_library(d, library);
    const Kernel* kernel = module->kernel(name);
    require(kernel != nullptr, cudaErrorSymbolNotFound);
    out(handle) = reinterpret_cast<cudaKernel_t>(const_cast<Kernel*>(kernel));
    d.kernel_owners[kernel] = module;
  });
}

cudaError_t cudaLibraryUnload(cudaLibrary_t library) {
  return runtime_call(__func__, CallKind::release, [&](Device& d) {
    const std::shared_ptr<Module> module = find_library(d, library);
    d.wait_for_all();
    std::erase_if(d.kernel_owners, [&](const auto& owned) { return owned.second == module; });
    d.libraries.erase(library);
  });
}

cudaError_t cudaLaunchKernel(const void* function, dim3 grid, dim3 block, void** arguments, size_t shared_bytes,
                             cudaStream_t stream) {
  return runtime_call(__func__, [&](Device& d) {
    require(d.kernel_owners.contains(function), cudaErrorInvalidDeviceFunction);
    const Kernel& kernel = *static_cast<const Kernel*>(function);
    Launch launch{kernel, {grid.x, grid.y, grid.z}, {block.x, block.y, block.z}, copy_arguments(kernel, arguments)};
    check_shape(launch, shared_bytes);
    d.streams.enqueue(stream, [&d, queued = std::move(launch)]() mutable { run_or_poison(d, queued); });
    ++d.machine.statistics.launches;
  });
}
