// Other programs, started without a shell.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace sm5::detail {

// The first word is looked for on PATH unless it has a folder. The program starts in `folder`, reads nothing, and all
// that it prints goes to `log`. Returns its exit status, or nothing if there is no such program.
std::optional<int> run_process(const std::vector<std::string>& words, const std::filesystem::path& folder,
                               const std::filesystem::path& log);

}  // namespace sm5::detail
