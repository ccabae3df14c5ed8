// The table of formats, as the host needs it.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "sm5/format.hpp"

namespace sm5::detail {

enum class FormatUse : uint8_t { buffer_read = 1, uav = 2, texture_read = 4 };

struct FormatInfo {
  Format format;
  std::string_view name;  // without DXGI_FORMAT_
  uint32_t uses;          // a set of FormatUse
};

std::span<const FormatInfo> format_table();

// "R32_UINT", or "format 99" for a number that is not in the table.
std::string format_name(Format format);
std::optional<Format> parse_format(std::string_view name);
bool format_allows(Format format, FormatUse use);

}  // namespace sm5::detail
