// The one simulated device, and the frame that every runtime function runs in.
#pragma once

#include <chrono>
#include <deque>
#include <mutex>

#include "tests/simulator/failure.hpp"
#include "tests/simulator/machine/module.hpp"
#include "tests/simulator/runtime/streams.hpp"

namespace simulator {

struct Event {
  bool timed = true;
  Marker recorded;
  std::chrono::steady_clock::time_point time;
};

// The device code of one .cu file, which is parsed on first use.
struct Image {
  const void* wrapper;
  std::shared_ptr<Module> module;
};

// What a host function or variable stands for.
struct Registered {
  Image* image;
  std::string_view name;
};

struct Device {
  std::mutex mutex;
  Machine machine;
  int capability;
  Streams streams;
  std::map<uint64_t, cudaMemoryType> allocations;
  std::map<cudaEvent_t, std::shared_ptr<Event>> events;
  std::map<cudaLibrary_t, std::shared_ptr<Module>> libraries;
  std::map<const void*, std::shared_ptr<Module>> kernel_owners;
  std::deque<Image> images;
  std::map<const void*, Registered> registered_kernels;
  std::map<const void*, Registered> registered_variables;

  cudaError_t sticky_error = cudaSuccess;
  std::string diagnostic;

  uint64_t calls_until_failure = 0;
  cudaError_t planned_error = cudaSuccess;
  std::string failed_call;

  // Runs the work that the host must wait for.
  void wait(const std::vector<Marker>& markers);
  void wait_for_all();

  cudaMemoryType memory_type(const void* pointer) const;
};

Device& device();

// The calling thread's, as cudaGetLastError has it.
cudaError_t& last_error();

enum class CallKind {
  ordinary,  // fails after a sticky error
  query,     // needs no context, so it does not
  release,   // fails, but still does its work
};

// Runs `body` under the device's lock, and turns what it throws into an error code.
cudaError_t runtime_call(const char* name, CallKind kind, const std::function<void(Device&)>& body);

inline cudaError_t runtime_call(const char* name, const std::function<void(Device&)>& body) {
  return runtime_call(name, CallKind::ordinary, body);
}

inline uint64_t address_of(const void* pointer) { return reinterpret_cast<uintptr_t>(pointer); }

// An output parameter.
template <class T>
T& out(T* pointer) {
  require(pointer != nullptr);
  return *pointer;
}

}  // namespace simulator
