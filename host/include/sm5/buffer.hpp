#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <type_traits>
#include <utility>
#include <vector>

#include "sm5/format.hpp"
#include "sm5/hlsl/view_needs.cuh"

namespace sm5 {
namespace detail {
struct Access;
struct BufferState;
struct ViewState;
}  // namespace detail

enum class DeviceKind { automatic, cpu, cuda };

// As a count: everything that fits after the first element.
inline constexpr std::size_t all = ~std::size_t{0};

// A range of a buffer, seen as raw, structured, typed or constant data. It keeps the buffer alive.
class BufferView {
 public:
  // In its elements: words, structures, texels or 16-byte constants.
  std::size_t count() const;

  // The same structured view with a counter of its own, which copies of the result share.
  BufferView with_counter(std::uint32_t initial = 0) const;
  void set_counter(std::uint32_t value) const;
  // Waits for the device.
  std::uint32_t read_counter() const;

  // How the types of <sm5/hlsl.cuh> take it. Not for calling.
  BufferDescriptor descriptor(const detail::ViewNeeds& needs) const;

 private:
  friend struct detail::Access;
  explicit BufferView(std::shared_ptr<const detail::ViewState> state);

  std::shared_ptr<const detail::ViewState> state_;
};

// Bytes on a device. Copies share them, and they keep the device alive.
class DeviceBuffer {
 public:
  std::size_t size_bytes() const;
  DeviceKind device_kind() const;
  // The first byte, in the device's memory.
  void* address() const;

  // `first` and `count` are in the view's elements. Each throws if Direct3D would not make the view.
  BufferView raw_view(std::size_t first = 0, std::size_t count = all) const;
  BufferView structured_view(std::size_t stride, std::size_t first = 0, std::size_t count = all) const;
  BufferView typed_view(Format format, std::size_t first = 0, std::size_t count = all) const;
  // `first` and `count` are multiples of 16. The window may pass the buffer's end, and reads 0 there.
  BufferView constant_view(std::size_t first = 0, std::size_t count = all) const;

  void write_bytes(const void* data, std::size_t size, std::size_t byte_offset = 0) const;
  // Waits for the device.
  void read_bytes(void* data, std::size_t size, std::size_t byte_offset = 0) const;

  // How the types of <sm5/hlsl.cuh> take it. Not for calling.
  BufferDescriptor descriptor(const detail::ViewNeeds& needs) const;

 private:
  friend struct detail::Access;
  explicit DeviceBuffer(std::shared_ptr<detail::BufferState> state);

  std::shared_ptr<detail::BufferState> state_;
};

// A buffer that remembers the host's element type. The type does not affect what a shader sees.
template <class T>
class DeviceArray : public DeviceBuffer {
  static_assert(std::is_trivially_copyable_v<T>, "sm5: a buffer's elements are copied as bytes");

 public:
  explicit DeviceArray(DeviceBuffer bytes) : DeviceBuffer(std::move(bytes)) {}

  std::size_t size() const { return size_bytes() / sizeof(T); }
  T* data() const { return static_cast<T*>(address()); }

  void write(const std::vector<T>& values) const { write_bytes(values.data(), values.size() * sizeof(T)); }

  std::vector<T> read() const {
    std::vector<T> values(size());
    read_bytes(values.data(), values.size() * sizeof(T));
    return values;
  }
};

}  // namespace sm5
