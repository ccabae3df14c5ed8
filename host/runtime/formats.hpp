// The table of formats, as the host needs it.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "sm5/format.hpp"

namespace sm5::detail {

enum class FormatUse : uint8_t { buffer_read = 1, uav = 2, texture_read = 4, comparison = 8 };

struct FormatInfo {
  Format format;
  std::string_view name;  // without DXGI_FORMAT_
  uint32_t uses;          // a set of FormatUse
};

std::span<const FormatInfo> format_table();

// "R32_UINT", or "format 99" for a number that is not in the table.
std::string format_name(Format format);
std::optional<Format> parse_format(std::string_view name);
// In any letter case, with or without DXGI_FORMAT_. Throws, with the nearest name.
Format format_named(std::string_view name);
bool format_allows(Format format, FormatUse use);

// Why sm5 refuses a DXGI format of this name or number; empty if it knows no reason.
std::string_view reason_for_refusing(std::string_view name);
void require_known(Format format);

// Whether the two have one bit layout, as the formats of one TYPELESS one do.
bool is_in_family(Format a, Format b);
// Throws unless some view of a texture can have the format (D3D11.3 5.1.5, 5.3.9.5).
void check_cast(Format texture, Format view);

}  // namespace sm5::detail
