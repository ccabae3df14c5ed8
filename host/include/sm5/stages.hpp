// What the stages other than compute run over. There is no rasteriser and no tessellator.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <variant>
#include <vector>

#include "sm5/buffer.hpp"

namespace sm5 {

// A pixel shader over a rectangle at the origin, in 2x2 quads whose members outside it are helpers.
struct Pixels {
  std::uint32_t width = 1, height = 1;
};

// A vertex shader, for each SV_VertexID below the count.
struct Vertices {
  std::uint32_t count = 1;
};

// Every instance of a geometry shader, for each SV_PrimitiveID below the count.
struct Primitives {
  std::uint32_t count = 1;
};

// For each SV_PrimitiveID below the count: every phase of a hull shader, or a domain shader at each of the points.
struct Patches {
  std::uint32_t count = 1;
  std::vector<std::array<float, 3>> domain;
};

using Invocations = std::variant<Pixels, Vertices, Primitives, Patches>;

// Each holds four words for every register from 0 to the highest that the shader declares.
struct StageBuffers {
  // For each vertex, control point or pixel. Without it they read 0. System values are supplied over them.
  std::optional<DeviceBuffer> inputs;
  // Written for each vertex, domain point, or pixel that is not discarded.
  std::optional<DeviceBuffer> outputs;
  // A domain shader's, for each patch.
  std::optional<DeviceBuffer> patch_constants;
};

}  // namespace sm5
