#include "host/runtime/formats.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace sm5::detail {
namespace {

// The table's names for the uses.
constexpr auto B = static_cast<uint32_t>(FormatUse::buffer_read);
constexpr auto U = static_cast<uint32_t>(FormatUse::uav);
constexpr auto T = static_cast<uint32_t>(FormatUse::texture_read);

constexpr FormatInfo kFormats[] = {
#define SM5_ROW(name, number, encoding, bytes, widths, shifts, uses) {Format::name, #name, uses},
    SM5_DETAIL_FORMATS(SM5_ROW)
#undef SM5_ROW
};

const FormatInfo* find_format(Format format) {
  const auto* row = std::ranges::find(kFormats, format, &FormatInfo::format);
  return row == std::end(kFormats) ? nullptr : row;
}

}  // namespace

std::span<const FormatInfo> format_table() { return kFormats; }

std::string format_name(Format format) {
  const FormatInfo* row = find_format(format);
  return row ? std::string(row->name) : fmt::format("format {}", static_cast<uint32_t>(format));
}

std::optional<Format> parse_format(std::string_view name) {
  const auto* row = std::ranges::find(kFormats, name, &FormatInfo::name);
  if (row == std::end(kFormats)) return std::nullopt;
  return row->format;
}

bool format_allows(Format format, FormatUse use) {
  const FormatInfo* row = find_format(format);
  return row && (row->uses & static_cast<uint32_t>(use)) != 0;
}

}  // namespace sm5::detail
