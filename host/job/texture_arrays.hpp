// A texture as a NumPy array: [layers][depth][height][width][samples][channels], less the axes that it lacks.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "host/job/values.hpp"
#include "sm5/texture.hpp"

namespace sm5::detail {

// The type of the format's channels, or of its whole texels if they are packed.
ValueType channel_type(Format format);

// With several mips the array is flat.
std::vector<uint64_t> array_shape(const TextureDescription& texture, ValueType type);

// Whether an array of the right size has its rows where the texture does. Axes may be merged.
bool fits_array(const TextureDescription& texture, std::span<const uint64_t> shape);

}  // namespace sm5::detail
