#include "host/runtime/binder.hpp"

#include <algorithm>

#include "host/runtime/binding_names.hpp"
#include "host/runtime/fail.hpp"
#include "host/runtime/state.hpp"
#include "host/runtime/view_fit.hpp"

namespace sm5::detail {

std::span<const std::byte> Binder::Slot::bytes() const {
  return {buffer->memory.get() + shape.byte_offset, shape.size_bytes()};
}

void Binder::bind(const DeviceState& device, const Program& program, std::span<const Binding> bindings) {
  slots_.assign(program.declarations.resources.size(), Slot{});
  constants_.clear();
  for (const Binding& binding : bindings) {
    if (const auto index = find_binding(program, Access::name(binding))) bind_one(device, program, *index, binding);
  }
  check_hazards(program);
}

void Binder::bind_one(const DeviceState& device, const Program& program, size_t index, const Binding& binding) {
  const Resource& resource = program.declarations.resources[index];
  Slot& slot = slots_[index];
  try {
    if (slot.bound) fail(ErrorCode::invalid_binding, "the register is bound twice");
    slot = resolve(resource, binding);
    if (slot.buffer && slot.buffer->device.get() != &device) {
      fail(ErrorCode::invalid_binding, "the buffer belongs to another device");
    }
    check_fit(program, resource, slot.shape, slot.counter != nullptr);
    if (resource.type == RegisterType::uav) slot.buffer->writable();
  } catch (const Error& error) {
    throw Error(error.code(), binding_label(resource) + ": " + error.message(), {program.file});
  }
}

Binder::Slot Binder::resolve(const Resource& resource, const Binding& binding) {
  const auto& value = Access::value(binding);
  if (const auto* view = std::get_if<BufferView>(&value)) {
    const ViewState& state = *Access::state(*view);
    return {true, state.buffer.get(), state.shape, state.counter.get()};
  }
  if (const auto* buffer = std::get_if<DeviceBuffer>(&value)) {
    const BufferState& state = *Access::state(*buffer);
    return {true, &state, declared_shape(resource, state.size_bytes)};
  }
  const std::vector<std::byte>& bytes = std::get<Constants>(value).bytes;
  const size_t count = (bytes.size() + kConstantBytes - 1) / kConstantBytes;
  if (count > kMaxConstants) {
    fail(ErrorCode::invalid_binding, "a constant buffer holds at most {} bytes, not {}", kMaxConstants * kConstantBytes,
         bytes.size());
  }
  return {true, nullptr, {ViewKind::constants, constants_.stage(bytes), kConstantBytes, static_cast<uint32_t>(count)}};
}

// Direct3D would silently unbind one of the two, even if their ranges were disjoint (5.3.9.4).
void Binder::check_hazards(const Program& program) const {
  const std::vector<Resource>& resources = program.declarations.resources;
  for (size_t uav = 0; uav < slots_.size(); ++uav) {
    if (resources[uav].type != RegisterType::uav || !slots_[uav].bound) continue;
    for (size_t other = 0; other < slots_.size(); ++other) {
      if (other == uav || slots_[other].buffer == nullptr) continue;
      const size_t shared = shared_bytes(slots_[uav].bytes(), slots_[other].bytes());
      if (shared == 0) continue;
      const auto first = static_cast<size_t>(std::max(slots_[uav].bytes().data(), slots_[other].bytes().data()) -
                                             slots_[uav].buffer->memory.get());
      const size_t end = first + shared;
      throw Error(ErrorCode::hazard,
                  fmt::format("{} and {} overlap in bytes {} to {} of one buffer; a UAV must have its bytes to itself",
                              binding_label(resources[uav]), binding_label(resources[other]), first, end - 1),
                  {program.file});
    }
  }
}

std::span<const BufferDescriptor> Binder::descriptors(Backend& backend) {
  std::byte* const scratch = constants_.upload(backend);
  descriptors_.assign(slots_.size(), BufferDescriptor{});
  for (size_t i = 0; i < slots_.size(); ++i) {
    const auto& [bound, buffer, shape, counter] = slots_[i];
    if (shape.count == 0) continue;
    std::byte* const memory = buffer ? buffer->memory.get() : scratch;
    descriptors_[i] = {memory + shape.byte_offset, reinterpret_cast<uint32_t*>(counter), shape.count,
                       texel_layout(shape.format)};
  }
  return descriptors_;
}

}  // namespace sm5::detail
