#include "host/job/texture_arrays.hpp"

#include <algorithm>
#include <functional>
#include <numeric>

namespace sm5::detail {
namespace {

std::vector<uint64_t> texel_axes(const TextureDescription& texture) {
  using enum TextureDimension;
  const TextureDimension dimension = texture.dimension;
  std::vector<uint64_t> axes;
  if (dimension != texture1d && dimension != texture2d)
    axes.push_back(dimension == texture3d ? texture.depth : texture.layers);
  if (dimension > texture1d_array) axes.push_back(texture.height);
  axes.push_back(texture.width);
  if (texture.samples > 1) axes.push_back(texture.samples);
  return axes;
}

}  // namespace

ValueType channel_type(Format format) {
  using enum ValueType;
  const TexelLayout layout = texel_layout(format);
  const auto all_channels_have = [&](uint32_t bits) {
    return layout.widths != 0 && (layout.widths & ~(bits * 0x01010101)) == 0;
  };
  const bool is_signed = layout.encoding == Encoding::sint || layout.encoding == Encoding::snorm;
  const bool is_float = layout.encoding == Encoding::floating;
  if (all_channels_have(8)) return is_signed ? i8 : u8;
  if (all_channels_have(16)) return is_float ? f16 : is_signed ? i16 : u16;
  if (all_channels_have(32)) return is_float ? f32 : is_signed ? i32 : u32;
  return layout.bytes == 2 ? u16 : u32;
}

std::vector<uint64_t> array_shape(const TextureDescription& texture, ValueType type) {
  const uint32_t texel_bytes = texel_layout(texture.format).bytes;
  if (texture.mips > 1 || texel_bytes % value_size(type) != 0) return {texture.size_bytes() / value_size(type)};
  std::vector<uint64_t> shape = texel_axes(texture);
  if (texel_bytes > value_size(type)) shape.push_back(texel_bytes / value_size(type));
  return shape;
}

bool fits_array(const TextureDescription& texture, std::span<const uint64_t> shape) {
  if (texture.mips > 1 || shape.empty()) return true;
  std::vector<uint64_t> counts = texel_axes(texture);
  std::partial_sum(counts.begin(), counts.end(), counts.begin(), std::multiplies());
  uint64_t count = 1;
  return std::ranges::all_of(shape.first(shape.size() - 1), [&](uint64_t length) {
    count *= length;
    return count == 1 || count % counts.back() == 0 || std::ranges::count(counts, count) != 0;
  });
}

}  // namespace sm5::detail
