#pragma once

#include <span>
#include <vector>

#include "host/runtime/backend.hpp"
#include "host/runtime/constant_scratch.hpp"
#include "host/runtime/view_shape.hpp"
#include "sm5/device.hpp"

namespace sm5::detail {

// Turns a dispatch's bindings into descriptors. A device keeps one, so that a warm dispatch allocates nothing.
class Binder {
 public:
  // Checks the bindings, and touches no device memory.
  void bind(const DeviceState& device, const Program& program, std::span<const Binding> bindings);
  // For the last bind(), one for each of the program's resources. Uploads the constants that came with it.
  std::span<const BufferDescriptor> descriptors(Backend& backend);

 private:
  struct Slot {
    bool bound = false;
    const BufferState* buffer = nullptr;  // null for constants, whose offset is in the scratch area
    ViewShape shape{};
    std::byte* counter = nullptr;

    std::span<const std::byte> bytes() const;  // of a buffer
  };

  Slot resolve(const Resource& resource, const Binding& binding);
  void bind_one(const DeviceState& device, const Program& program, size_t index, const Binding& binding);
  void check_hazards(const Program& program) const;

  std::vector<Slot> slots_;
  std::vector<BufferDescriptor> descriptors_;
  ConstantScratch constants_;
};

}  // namespace sm5::detail
