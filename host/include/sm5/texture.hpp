#pragma once

#include <cstddef>
#include <cstdint>
#include <utility>

#include "sm5/buffer.hpp"
#include "sm5/format.hpp"

namespace sm5 {

enum class TextureDimension { texture1d, texture1d_array, texture2d, texture2d_array, texture3d, cube, cube_array };

// Texels are packed tightly, in Direct3D's order of subresources: each layer with all its mips. A texel's samples are
// next to each other.
struct TextureDescription {
  Format format = Format::UNKNOWN;
  std::uint32_t width = 1, height = 1, depth = 1;
  TextureDimension dimension = TextureDimension::texture2d;
  std::uint32_t layers = 1;  // six for each cube
  std::uint32_t mips = 1;
  std::uint32_t samples = 1;

  // Throws if Direct3D would not make the texture.
  std::size_t size_bytes() const;
};

// `all` is as many as remain and the shader's declaration can take: one mip for a UAV, one layer for a Texture2D.
struct TextureRange {
  std::size_t mip = 0, mips = all;
  std::size_t layer = 0, layers = all;  // for a UAV of a 3D texture, its slices of depth
  Format format = Format::UNKNOWN;      // the texture's own
};

class TextureView;

// A buffer with a texture's shape. Copies share the texels.
class DeviceTexture {
 public:
  // The buffer must have exactly the description's size. It may wrap memory that the caller owns.
  DeviceTexture(const TextureDescription& description, DeviceBuffer bytes);

  const TextureDescription& description() const { return description_; }
  // For writing, reading and copying the texels.
  const DeviceBuffer& bytes() const { return bytes_; }

  // Throws if the range leaves the texture, or its format cannot be cast to.
  TextureView view(const TextureRange& range = {}) const;

  // How the types of <sm5/hlsl.cuh> take it. Not for calling.
  TextureDescriptor texture_descriptor(const detail::ViewNeeds& needs) const;

 private:
  TextureDescription description_;
  DeviceBuffer bytes_;
};

class TextureView {
 public:
  const DeviceTexture& texture() const { return texture_; }
  // Its format is never UNKNOWN.
  const TextureRange& range() const { return range_; }

  // How the types of <sm5/hlsl.cuh> take it. Not for calling.
  TextureDescriptor texture_descriptor(const detail::ViewNeeds& needs) const;

 private:
  friend class DeviceTexture;
  TextureView(DeviceTexture texture, const TextureRange& range) : texture_(std::move(texture)), range_(range) {}

  DeviceTexture texture_;
  TextureRange range_;
};

}  // namespace sm5
