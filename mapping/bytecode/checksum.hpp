#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

namespace sm5::detail {

// A container's checksum, of the bytes that follow it: MD5's rounds with Microsoft's own padding.
std::array<uint32_t, 4> checksum(std::span<const std::byte> message);

}  // namespace sm5::detail
