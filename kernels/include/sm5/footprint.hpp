// The bytes that a view covers, for finding hazards between bindings.
#ifndef SM5_FOOTPRINT_HPP
#define SM5_FOOTPRINT_HPP

#include <algorithm>
#include <cstddef>
#include <cstdint>

#include "sm5/kernels/descriptors.cuh"

namespace sm5::detail {

// Equal runs of bytes, evenly spaced. Addresses are used, since two buffers may wrap the same memory.
struct Footprint {
  std::uintptr_t first = 0;
  std::size_t bytes = 0;
  std::size_t pitch = 0;
  std::size_t runs = 1;
};

inline Footprint footprint(const void* data, std::size_t bytes) {
  return {reinterpret_cast<std::uintptr_t>(data), bytes};
}

inline Footprint footprint(const TextureDescriptor& view) {
  std::size_t texels = 0;
  for (uint32_t mip = 0; mip < view.mips; ++mip) {
    texels += std::size_t{std::max(view.width >> mip, 1u)} * std::max(view.height >> mip, 1u) *
              std::max(view.depth >> mip, 1u);
  }
  return {reinterpret_cast<std::uintptr_t>(view.data), texels * view.samples * view.layout.bytes,
          std::size_t{view.layer_pitch} * view.layout.bytes, view.layers};
}

// The first run that both cover, with no bytes if there is none.
inline Footprint overlap(Footprint a, Footprint b) {
  while (a.runs != 0 && b.runs != 0) {
    const std::uintptr_t first = std::max(a.first, b.first), end = std::min(a.first + a.bytes, b.first + b.bytes);
    if (first < end) return {first, end - first};
    Footprint& behind = a.first + a.bytes == end ? a : b;
    behind.first += behind.pitch;
    --behind.runs;
  }
  return {};
}

}  // namespace sm5::detail

#endif
