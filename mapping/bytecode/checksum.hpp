#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

namespace sm5::detail {

// A container's checksum, of the bytes that follow it: MD5's rounds with Microsoft's own padding.
// A shader with printf or abort is signed another way, so that only the debug layer takes it.
std::array<uint32_t, 4> checksum(std::span<const std::byte> message, bool for_debug_layer = false);

}  // namespace sm5::detail
