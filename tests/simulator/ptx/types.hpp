#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace simulator {

struct Type {
  enum Kind : uint8_t { untyped, unsigned_integer, signed_integer, floating, predicate };

  Kind kind = untyped;
  uint8_t bits = 32;

  uint32_t bytes() const { return bits / 8; }
  bool is_signed() const { return kind == signed_integer; }
  bool is_float() const { return kind == floating; }
  bool operator==(const Type&) const = default;
};

inline constexpr Type kF16{Type::floating, 16};
inline constexpr Type kF32{Type::floating, 32};
inline constexpr Type kF64{Type::floating, 64};

enum class Space : uint8_t { generic, global, shared, local, constant, param };

// Both take a name without its dot.
std::optional<Type> type_named(std::string_view name);
std::optional<Space> space_named(std::string_view name);

std::string_view name_of(Space space);

}  // namespace simulator
