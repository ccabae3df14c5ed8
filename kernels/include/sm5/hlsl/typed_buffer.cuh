#ifndef SM5_HLSL_TYPED_BUFFER_CUH
#define SM5_HLSL_TYPED_BUFFER_CUH

#include "sm5/hlsl/element.cuh"
#include "sm5/hlsl/resource.cuh"

namespace sm5 {
namespace detail {

template <class T>
SM5_FN constexpr Encoding texel_type() {
  static_assert((kInteger<Scalar<T>> || kSame<Scalar<T>, float>) && sizeof(T) <= 16,
                "sm5: a typed resource holds int, uint or float, or a vector of up to four");
  return kSame<Scalar<T>, uint> ? Encoding::uint : kSame<Scalar<T>, int> ? Encoding::sint : Encoding::floating;
}

// The format whose texel is T itself.
template <class T>
SM5_FN constexpr TexelLayout layout_of() {
  constexpr uint32_t channels = ~0u >> (32 - 2 * sizeof(T));
  return {pack_bytes(32, 32, 32, 32) & channels, pack_bytes(0, 32, 64, 96) & channels, sizeof(T), texel_type<T>()};
}

template <class Self, class T, Memory M>
class TypedResource : public BufferResource<Self> {
 public:
  using BufferResource<Self>::BufferResource;
  TypedResource() = default;

#ifndef __CUDACC_RTC__
  // The user's memory, as texels of a format. Without one, each texel is a T.
  template <class Container>
  TypedResource(Container& container, Format format)
      : BufferResource<Self>(this->describe(user_memory(container), texel_layout(format))) {}
  template <class Iterator, class End>
  TypedResource(Iterator first, End end, Format format)
      : BufferResource<Self>(this->describe(user_memory(first, end), texel_layout(format))) {}
#endif

  SM5_FN static constexpr ViewNeeds needs() {
    return {ViewKind::typed, M != Memory::read_only, sizeof(T), texel_type<T>()};
  }
  SM5_FN static constexpr TexelLayout natural_layout() { return layout_of<T>(); }

  // For the assembly-level functions, such as imm_atomic_umax, which need a 32-bit format.
  SM5_FN TypedView<M> view() const { return typed_view<M>(this->buffer_); }

  SM5_FN void GetDimensions(uint& count) const { count = bufinfo(view()); }
  SM5_FN T Load(uint index) const { return place(index).load(); }

 protected:
  SM5_FN TexelPlace<T, TypedView<M>> place(uint index) const { return {view(), index}; }
};

}  // namespace detail

template <class T>
class Buffer : public detail::TypedResource<Buffer<T>, T, Memory::read_only> {
 public:
  using detail::TypedResource<Buffer, T, Memory::read_only>::TypedResource;

  SM5_FN detail::ReadOnly<T> operator[](uint index) const { return this->Load(index); }
};

template <class T, Memory M = Memory::global>
class RWBuffer : public detail::TypedResource<RWBuffer<T, M>, T, M> {
 public:
  using detail::TypedResource<RWBuffer, T, M>::TypedResource;
  using Coherent = RWBuffer<T, Memory::coherent>;

  SM5_FN auto operator[](uint index) const {
    return detail::Element<T, detail::TexelPlace<T, TypedView<M>>>(this->place(index));
  }
};

}  // namespace sm5

#endif
