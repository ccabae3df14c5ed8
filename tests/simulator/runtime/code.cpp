#include "tests/simulator/runtime/code.hpp"

#include <fmt/core.h>

#include "tests/simulator/runtime/fatbinary.hpp"

namespace simulator {
namespace {

Module& module_of(Device& state, Image& image) {
  if (!image.module) image.module = load_ptx(state, embedded_ptx(image.wrapper));
  return *image.module;
}

}  // namespace

std::shared_ptr<Module> load_ptx(Device& state, std::string_view text) {
  if (text.starts_with("\177ELF")) {
    throw Failure(cudaErrorNoKernelImageForDevice, "a cubin cannot be simulated; load PTX");
  }
  auto module = std::make_shared<Module>(std::string(text), state.machine);
  if (module->source().target > state.capability) {
    throw Failure(cudaErrorInvalidPtx, fmt::format("PTX for sm_{} is too new for the device", module->source().target));
  }
  return module;
}

const Kernel& find_kernel(Device& state, const void* function) {
  if (state.kernel_owners.contains(function)) return *static_cast<const Kernel*>(function);
  require(state.registered_kernels.contains(function), cudaErrorInvalidDeviceFunction);
  const Registered& entry = state.registered_kernels.at(function);
  const Kernel* kernel = module_of(state, *entry.image).kernel(entry.name);
  require(kernel != nullptr, cudaErrorInvalidDeviceFunction);
  return *kernel;
}

DeviceVariable find_variable(Device& state, const void* host_variable) {
  require(state.registered_variables.contains(host_variable), cudaErrorInvalidSymbol);
  const Registered& entry = state.registered_variables.at(host_variable);
  Module& module = module_of(state, *entry.image);
  require(module.source().variables.contains(entry.name), cudaErrorInvalidSymbol);
  const syntax::Variable& variable = module.source().variables.at(entry.name);
  const Symbol symbol = module.symbol(variable);
  std::byte* storage = symbol.space == Space::global ? state.machine.memory.find(symbol.address, variable.bytes)
                                                     : &module.constants().storage[symbol.placement.offset];
  return {symbol, {storage, variable.bytes}};
}

}  // namespace simulator
