#pragma once

#include <span>
#include <string>
#include <string_view>

namespace sm5::detail {

inline constexpr size_t kDigestLength = 32;

// A 128-bit hash in hexadecimal. Where one part ends and the next begins counts too.
std::string digest(std::span<const std::string_view> parts);

}  // namespace sm5::detail
