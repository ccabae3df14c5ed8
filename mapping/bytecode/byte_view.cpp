#include "mapping/bytecode/byte_view.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "sm5/error.hpp"

namespace sm5::detail {

ByteView ByteView::part(uint64_t offset, uint64_t size, std::string_view what) const {
  if (offset > this->size() || size > this->size() - offset) {
    fail(offset, fmt::format("{} ({} bytes at offset {}) does not fit in {}, which has {} bytes", what, size, offset,
                             what_, this->size()));
  }
  ByteView inner(bytes_.subspan(offset, size), file_, what);
  inner.file_offset_ = file_offset_ + offset;
  return inner;
}

uint32_t ByteView::word(uint64_t offset) const {
  if (offset > size() || size() - offset < 4) fail(offset, fmt::format("{} ends too soon", what_));
  return load_word(bytes_.subspan(offset).first<4>());
}

std::string_view ByteView::string(uint64_t offset) const {
  const size_t end = offset < size() ? characters().find('\0', offset) : std::string_view::npos;
  if (end == std::string_view::npos) fail(offset, fmt::format("a name at offset {} runs out of {}", offset, what_));
  return characters().substr(offset, end - offset);
}

void ByteView::fail(uint64_t offset, const std::string& cause) const {
  throw Error(ErrorCode::malformed_shader, cause, {std::string(file_), 0, 0, file_offset_ + std::min(offset, size())});
}

uint32_t load_word(std::span<const std::byte, 4> bytes) {
  uint32_t word = 0;
  for (uint32_t i = 0; i < 4; ++i) word |= std::to_integer<uint32_t>(bytes[i]) << 8 * i;
  return word;
}

void append_word(std::vector<std::byte>& bytes, uint32_t word) {
  for (uint32_t i = 0; i < 4; ++i) bytes.push_back(static_cast<std::byte>(word >> 8 * i & 0xff));
}

}  // namespace sm5::detail
