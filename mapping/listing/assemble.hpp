#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace sm5::detail {

// A listing in Microsoft's syntax as a DXBC container. It checks the syntax alone. `file` names it in messages.
std::vector<std::byte> assemble(std::string_view listing, const std::string& file);

}  // namespace sm5::detail
