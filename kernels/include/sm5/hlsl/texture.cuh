#ifndef SM5_HLSL_TEXTURE_CUH
#define SM5_HLSL_TEXTURE_CUH

#include "sm5/hlsl/typed_buffer.cuh"
#include "sm5/kernels/sampling.cuh"
#include "sm5/sampler.hpp"

#ifndef __CUDACC_RTC__
#include <string>
#endif

namespace sm5 {

class SamplerState {
 public:
  // Unbound: linear, and clamped.
  SamplerState() = default;
#ifndef __CUDACC_RTC__
  SamplerState(const Sampler& sampler) : sampler_(detail::describe_sampler(sampler)) {
    if (const char* fault = detail::fault_in(sampler)) throw std::invalid_argument(std::string("sm5: ") + fault);
  }
#endif

  SM5_FN static constexpr detail::ViewNeeds needs() { return {detail::ViewKind::sampler, false, 0}; }
  SM5_FN const SamplerDescriptor& descriptor() const { return sampler_; }

 private:
  SamplerDescriptor sampler_ = detail::unbound_sampler();
};

namespace detail {

template <uint32_t Count>
struct Vectors;
template <>
struct Vectors<1> {
  using Index = uint;
  using Point = float;
};
template <>
struct Vectors<2> {
  using Index = uint2;
  using Point = float2;
};
template <>
struct Vectors<3> {
  using Index = uint3;
  using Point = float3;
};
template <>
struct Vectors<4> {
  using Point = float4;
};

template <TextureShape Shape, class T, Memory M>
class TextureResource {
  static constexpr uint32_t kAxes = axis_count(Shape), kLayerAxes = has_layers(Shape) ? 1 : 0;

 public:
  using Coherent = TextureResource<Shape, T, Memory::coherent>;
  // The axes, then the layer if there are layers.
  using Index = typename Vectors<kAxes + kLayerAxes>::Index;
  using Point = typename Vectors<coordinate_count(Shape) + (is_array(Shape) ? 1 : 0)>::Point;

  // Unbound: it reads 0, and drops writes.
  TextureResource() = default;
  SM5_FN TextureResource(const TextureDescriptor& texture) : texture_(texture) {}

#ifndef __CUDACC_RTC__
  // A DeviceTexture or TextureView, which must outlive the launch.
  template <class View, class = decltype(some<const View&>().texture_descriptor(some<ViewNeeds>()))>
  TextureResource(const View& view) : texture_(view.texture_descriptor(needs())) {}

  // A contiguous container as one mip of that size. Without a format, each texel is a T.
  template <class Container>
  TextureResource(Container& container, Index size, Format format = Format::UNKNOWN) {
    const auto memory = user_memory(container);
    static_assert(M == Memory::read_only || !std::is_const_v<std::remove_pointer_t<decltype(memory.data)>>,
                  "sm5: a writable resource (RW...) cannot view const memory");
    const BufferDescriptor texels =
        describe_memory(memory, needs(), format == Format::UNKNOWN ? layout_of<T>() : texel_layout(format));
    const TexelAddress extent = address(size);
    const uint32_t height = kAxes > 1 ? extent.y : 1, depth = kAxes > 2 ? extent.z : 1,
                   layers = has_layers(Shape) ? extent.layer : 1;
    if (texels.count == 0 || double(extent.x) * height * depth * layers != texels.count) {
      throw std::invalid_argument("sm5: the memory does not hold exactly the texture's texels");
    }
    if (is_cube(Shape) && (extent.x != height || layers % 6 != 0))
      throw std::invalid_argument("sm5: a cube has six square layers");
    texture_ = {texels.data, texels.layout, extent.x, height, depth, layers, 1, 1, extent.x * height * depth};
  }
#endif

  SM5_FN static constexpr ViewNeeds needs() {
    return {ViewKind::typed, M != Memory::read_only, sizeof(T), texel_type<T>(), false, Shape};
  }
  SM5_FN const TextureDescriptor& descriptor() const { return texture_; }
  // For the assembly-level functions, such as imm_atomic_umax and gather4.
  SM5_FN TexelView<Shape, M> view() const { return texel_view<Shape, M>(texture_); }

  // The width, then as many of the height, the depth and the layers as the texture has.
  template <class... Sizes>
  SM5_FN void GetDimensions(Sizes&... sizes) const {
    static_assert(sizeof...(sizes) == kAxes + (is_array(Shape) ? 1 : 0),
                  "sm5: GetDimensions takes one size for each axis, then an array's layers");
    const Register all = resinfo<SizeFormat::integers>(view(), 0);
    uint32_t next = 0;
    ((sizes = Sizes(component(all, next++))), ...);
  }

  // The second argument is a multisampled texture's sample, and any other's mip.
  SM5_FN T Load(Index index, uint level = 0) const {
    TexelAddress at = address(index);
    (is_multisampled(Shape) ? at.sample : at.mip) = M == Memory::read_only ? level : 0;
    return from_register<T>(ld(view(), at));
  }

  SM5_FN auto operator[](Index index) const {
    if constexpr (M == Memory::read_only)
      return Load(index);
    else
      return Element<T, TexelPlace<T, TexelView<Shape, M>>>({view(), address(index)});
  }

  SM5_FN T SampleLevel(const SamplerState& sampler, Point point, float lod, TexelOffset offset = {}) const {
    static_assert(M == Memory::read_only && !is_multisampled(Shape) && kSame<Scalar<T>, float>,
                  "sm5: only a read-only texture of floats can be sampled");
    return from_register<T>(sample(view(), sampler.descriptor(), to_register(point), {as_bits(lod)}, offset));
  }

 private:
  SM5_FN static TexelAddress address(Index index) {
    const Register words = to_register(index);
    return {words.x, kAxes > 1 ? words.y : 0, kAxes > 2 ? words.z : 0, has_layers(Shape) ? component(words, kAxes) : 0};
  }

  TextureDescriptor texture_{};
};

}  // namespace detail

#define SM5_TEXTURE(Name, shape, memory) \
  template <class T = float4>            \
  using Name = detail::TextureResource<TextureShape::shape, T, Memory::memory>;

SM5_TEXTURE(RWTexture1D, texture1d, global)
SM5_TEXTURE(RWTexture1DArray, texture1darray, global)
SM5_TEXTURE(RWTexture2D, texture2d, global)
SM5_TEXTURE(RWTexture2DArray, texture2darray, global)
SM5_TEXTURE(RWTexture3D, texture3d, global)
SM5_TEXTURE(Texture1D, texture1d, read_only)
SM5_TEXTURE(Texture1DArray, texture1darray, read_only)
SM5_TEXTURE(Texture2D, texture2d, read_only)
SM5_TEXTURE(Texture2DArray, texture2darray, read_only)
SM5_TEXTURE(Texture2DMS, texture2dms, read_only)
SM5_TEXTURE(Texture2DMSArray, texture2dmsarray, read_only)
SM5_TEXTURE(Texture3D, texture3d, read_only)
SM5_TEXTURE(TextureCube, texturecube, read_only)
SM5_TEXTURE(TextureCubeArray, texturecubearray, read_only)
#undef SM5_TEXTURE

}  // namespace sm5

#endif
