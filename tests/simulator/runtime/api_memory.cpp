#include <fmt/core.h>

#include "tests/simulator/runtime/device.hpp"

using namespace simulator;

namespace {

uint64_t address_of(const void* pointer) { return reinterpret_cast<uintptr_t>(pointer); }

bool on_device(const void* pointer) { return GlobalMemory::is_device_address(address_of(pointer)); }

// Stays valid for queued work, since freeing waits for it.
std::byte* storage_of(const Device& state, const void* pointer, size_t bytes) {
  std::byte* storage = state.machine.memory.find(address_of(pointer), bytes);
  if (storage == nullptr) {
    throw Failure(cudaErrorInvalidValue, fmt::format("no allocation holds {} bytes at {}", bytes, pointer));
  }
  return storage;
}

void check_direction(const void* to, const void* from, cudaMemcpyKind kind) {
  require(to != nullptr && from != nullptr);
  require(kind <= cudaMemcpyDefault, cudaErrorInvalidMemcpyDirection);
  const auto actual = static_cast<cudaMemcpyKind>(2 * on_device(from) + on_device(to));
  if (kind != cudaMemcpyDefault && kind != actual) {
    throw Failure(cudaErrorInvalidValue, "the pointers do not match the direction of the copy");
  }
}

// All host memory is pageable: it is read before the call returns, but written only when the copy's turn comes.
Marker enqueue_copy(Device& state, void* to, const void* from, size_t bytes, cudaMemcpyKind kind, cudaStream_t stream) {
  if (bytes == 0) return {};
  check_direction(to, from, kind);
  auto* target = on_device(to) ? storage_of(state, to, bytes) : static_cast<std::byte*>(to);
  if (!on_device(from)) {
    const auto* first = static_cast<const std::byte*>(from);
    return state.streams.enqueue(
        stream, [target, staged = std::vector(first, first + bytes)] { std::ranges::copy(staged, target); });
  }
  if (address_of(to) < address_of(from) + bytes && address_of(from) < address_of(to) + bytes) {
    throw Failure(cudaErrorInvalidValue, "the ranges of a copy overlap, which CUDA leaves undefined");
  }
  const std::byte* source = storage_of(state, from, bytes);
  return state.streams.enqueue(stream, [=] { std::memcpy(target, source, bytes); });
}

void enqueue_fill(Device& state, void* pointer, int value, size_t bytes, cudaStream_t stream) {
  if (bytes == 0) return;
  std::byte* target = storage_of(state, pointer, bytes);
  state.streams.enqueue(stream, [=] { std::memset(target, value, bytes); });
}

}  // namespace

cudaError_t cudaMemGetInfo(size_t* free_bytes, size_t* total_bytes) {
  return runtime_call(__func__, [&](Device& d) {
    out(free_bytes) = kGlobalBytes - d.machine.memory.used_bytes();
    out(total_bytes) = kGlobalBytes;
  });
}

cudaError_t cudaMalloc(void** pointer, size_t bytes) {
  return runtime_call(__func__, [&](Device& d) {
    out(pointer) = nullptr;
    if (bytes == 0) return;
    const uint64_t address = d.machine.memory.allocate(bytes, d.machine.random);
    d.allocations.insert(address);
    ++d.machine.statistics.allocations;
    *pointer = std::bit_cast<void*>(address);
  });
}

cudaError_t cudaFree(void* pointer) {
  return runtime_call(__func__, CallKind::release, [&](Device& d) {
    if (pointer == nullptr) return;
    if (!d.allocations.contains(address_of(pointer))) {
      throw Failure(cudaErrorInvalidValue, fmt::format("{} is not the start of a live allocation", pointer));
    }
    d.wait_for_all();
    d.allocations.erase(address_of(pointer));
    d.machine.memory.release(address_of(pointer));
  });
}

cudaError_t cudaMemcpyAsync(void* to, const void* from, size_t bytes, cudaMemcpyKind kind, cudaStream_t stream) {
  return runtime_call(__func__, [&](Device& d) { enqueue_copy(d, to, from, bytes, kind, stream); });
}

// As in CUDA, only a copy to the host is sure to be complete on return.
cudaError_t cudaMemcpy(void* to, const void* from, size_t bytes, cudaMemcpyKind kind) {
  return runtime_call(__func__, [&](Device& d) {
    if (on_device(to) && !on_device(from)) d.wait(d.streams.predecessors(nullptr));
    const Marker copied = enqueue_copy(d, to, from, bytes, kind, nullptr);
    if (!on_device(to)) d.wait({copied});
  });
}

cudaError_t cudaMemsetAsync(void* pointer, int value, size_t bytes, cudaStream_t stream) {
  return runtime_call(__func__, [&](Device& d) { enqueue_fill(d, pointer, value, bytes, stream); });
}

cudaError_t cudaMemset(void* pointer, int value, size_t bytes) {
  return runtime_call(__func__, [&](Device& d) { enqueue_fill(d, pointer, value, bytes, nullptr); });
}

cudaError_t cudaPointerGetAttributes(cudaPointerAttributes* attributes, const void* pointer) {
  return runtime_call(__func__, [&](Device& d) {
    if (d.machine.memory.find(address_of(pointer), 1) != nullptr) {
      out(attributes) = {.type = cudaMemoryTypeDevice, .device = 0, .devicePointer = const_cast<void*>(pointer)};
    } else {
      out(attributes) = {.type = cudaMemoryTypeUnregistered, .device = cudaInvalidDeviceId};
    }
  });
}
