#pragma once

#include <filesystem>
#include <string>

#include "mapping/program.hpp"
#include "sm5/shader.hpp"

namespace sm5::detail {

// A job file that runs the shader once, on small resources of zeros. It is for a user to go on from.
std::string starter_job(const Program& program, const std::filesystem::path& shader, const HlslOptions& options);

}  // namespace sm5::detail
