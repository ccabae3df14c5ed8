// The axes of the atomic benchmarks that change a kernel's code.
//
// Each thread loads a value, applies it to one word of the target, and perhaps stores what the word held. In shared
// memory a group works on a copy of its part of the target, and writes it back.
#pragma once

#include <cuda_runtime_api.h>

#include <string>

#include "perf/words.hpp"

namespace sm5::detail::perf {

inline constexpr uint32_t kGroupSize = 256;
// What every word holds at first, and so what compare-exchange compares with.
inline constexpr uint32_t kInitialWord = 0x5a5a5a5a;

enum class Operation : uint8_t { and_, or_, xor_, iadd, imax, imin, umax, umin, cmp_exch, exch };
enum class Place : uint8_t { global_raw, global_structured, global_typed, shared_raw, shared_structured };

inline constexpr int kPlaceCount = 5;
// Two forms of each operation, but Direct3D's exchange always returns.
inline constexpr int kFormCount = 19;
inline constexpr int kVariantCount = kFormCount * 2 * kPlaceCount;

// Numbered, so that a kernel is a template of one integer and its symbol can be found.
struct Variant {
  int number;
  Place place = Place(number % kPlaceCount);
  // One address, which the compiler can see is the same for a whole warp.
  bool uniform = number / kPlaceCount % 2 == 0;
  bool returns = number / kPlaceCount / 2 % 2 == 0;
  Operation operation = Operation(number / kPlaceCount / 4);
  bool shared = place >= Place::shared_raw;

  constexpr Variant in(Place other) const { return {number - int(place) + int(other)}; }
};

// As in the instruction's name.
inline const char* to_string(Operation operation) {
  constexpr const char* kNames[] = {"and", "or", "xor", "iadd", "imax", "imin", "umax", "umin", "cmp_exch", "exch"};
  return kNames[int(operation)];
}

struct AtomicArguments {
  Words values, target, originals;
  uint32_t mask;  // of a thread's number, giving its word; in a uniform variant, the word itself
};

struct AtomicKernel {
  void (*launch)(const AtomicArguments& arguments, cudaStream_t stream);
  std::string symbol;
};

AtomicKernel bare_kernel(Variant variant);
AtomicKernel hlsl_kernel(Variant variant);
// The translated contender. It takes the values as t0, the target as u0, the originals as u1 and the mask as cb0.
std::string listing(Variant variant);

}  // namespace sm5::detail::perf
