#include "tests/simulator/ptx/types.hpp"

#include <algorithm>
#include <array>

namespace simulator {
namespace {

constexpr std::array<std::string_view, 6> kSpaceNames = {"generic", "global", "shared", "local", "const", "param"};
constexpr std::array<std::string_view, 4> kWidths = {"8", "16", "32", "64"};

}  // namespace

std::optional<Type> type_named(std::string_view name) {
  if (name == "pred") return Type{Type::predicate, 1};
  if (name.empty() || name == "f8") return std::nullopt;
  const size_t kind = std::string_view("busf").find(name.front());
  const auto width = std::ranges::find(kWidths, name.substr(1));
  if (kind == std::string_view::npos || width == kWidths.end()) return std::nullopt;
  return Type{static_cast<Type::Kind>(kind), static_cast<uint8_t>(8 << (width - kWidths.begin()))};
}

std::optional<Space> space_named(std::string_view name) {
  const auto found = std::find(kSpaceNames.begin() + 1, kSpaceNames.end(), name.substr(0, name.find("::")));
  if (found == kSpaceNames.end()) return std::nullopt;
  return static_cast<Space>(found - kSpaceNames.begin());
}

std::string_view name_of(Space space) { return kSpaceNames.at(static_cast<size_t>(space)); }

}  // namespace simulator
