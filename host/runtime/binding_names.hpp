// How bindings and messages name a shader's resources.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "mapping/program.hpp"

namespace sm5::detail {

// The index of the resource with this register or HLSL name; nothing for a register that the shader does not declare.
// Throws for any other name.
std::optional<size_t> find_binding(const Program& program, std::string_view name);

// The register, and the HLSL name if there is one: u0 ("bins").
std::string binding_label(const Resource& resource);

}  // namespace sm5::detail
