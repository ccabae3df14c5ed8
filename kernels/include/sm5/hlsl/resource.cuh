// How HLSL's buffer types are made: from memory that the user owns, or from the library's buffers and views.
#ifndef SM5_HLSL_RESOURCE_CUH
#define SM5_HLSL_RESOURCE_CUH

#include "sm5/format.hpp"
#include "sm5/hlsl/traits.cuh"
#include "sm5/hlsl/view_needs.cuh"
#include "sm5/kernels/views.cuh"

#ifndef __CUDACC_RTC__
#include <stdexcept>

#include "sm5/user_memory.hpp"
#endif

namespace sm5::detail {

#ifndef __CUDACC_RTC__
template <class T>
BufferDescriptor describe_memory(UserMemory<T> memory, const ViewNeeds& needs, TexelLayout layout) {
  const auto require = [](bool condition, const char* message) {
    if (!condition) throw std::invalid_argument(message);
  };
  const uint32_t element_bytes = needs.kind == ViewKind::typed ? layout.bytes : needs.element_bytes;
  require(
      needs.kind != ViewKind::typed || register_type(layout.encoding) == needs.type,
      "sm5: the format does not hold the buffer's type: UINT for uint, SINT for int, FLOAT, UNORM or SNORM for float");
  require(memory.data != nullptr || memory.count == 0, "sm5: a buffer needs memory that is contiguous and not null");
  require(needs.kind != ViewKind::constants || memory.count * sizeof(T) % 16 == 0,
          "sm5: a constant buffer's size must be a multiple of 16 bytes");
  require(memory.count <= 0xffffffff / sizeof(T), "sm5: a buffer must be below 4 GiB");
  require(reinterpret_cast<std::uintptr_t>(memory.data) % (element_bytes < 4 ? element_bytes : 4) == 0,
          "sm5: a buffer must start at a multiple of 4 bytes, or of its texel's size if that is less");
  return {const_cast<std::remove_const_t<T>*>(memory.data), nullptr, uint32_t(memory.count * sizeof(T) / element_bytes),
          layout};
}
#endif

// `Self` has `needs()`, and `natural_layout()` for a typed view that is given no format.
template <class Self>
class BufferResource {
 public:
  // Unbound: it reads 0, and drops writes.
  BufferResource() = default;
  SM5_FN BufferResource(const BufferDescriptor& buffer) : buffer_(buffer) {}

#ifndef __CUDACC_RTC__
  // A contiguous container, such as thrust::device_vector.
  template <class Container, class = std::enable_if_t<kIsContainer<Container>>>
  BufferResource(Container& container) : buffer_(describe(user_memory(container))) {}

  // A pointer or iterator, with a count of its own elements or with the end of its range.
  template <class Iterator, class End, class = decltype(user_memory(some<Iterator>(), some<End>()))>
  BufferResource(Iterator first, End end) : buffer_(describe(user_memory(first, end))) {}

  // A DeviceBuffer or BufferView, which must outlive the launch.
  template <class View, class = decltype(some<const View&>().descriptor(some<ViewNeeds>()))>
  BufferResource(const View& view) : buffer_(view.descriptor(Self::needs())) {}
#endif

  SM5_FN const BufferDescriptor& descriptor() const { return buffer_; }

 protected:
  SM5_FN static constexpr TexelLayout natural_layout() { return {}; }

#ifndef __CUDACC_RTC__
  template <class T>
  static BufferDescriptor describe(UserMemory<T> memory, TexelLayout layout = Self::natural_layout()) {
    static_assert(!Self::needs().writable || !std::is_const_v<T>,
                  "sm5: a writable resource (RW...) cannot view const memory");
    return describe_memory(memory, Self::needs(), layout);
  }
#endif

  BufferDescriptor buffer_{};
};

}  // namespace sm5::detail

#endif
