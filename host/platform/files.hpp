// Whole files. Every failure is an Error with ErrorCode::file that names the file.
#pragma once

#include <cstddef>
#include <filesystem>
#include <span>
#include <vector>

namespace sm5::detail {

// Pipes and devices are read too, so `max_bytes` is what ends an endless one.
std::vector<std::byte> read_file(const std::filesystem::path& path, size_t max_bytes = size_t{64} << 20);

// A reader sees the old contents or the new, and a failure leaves the old. A link is followed, not replaced. What is
// not a regular file, such as /dev/stdout, is written in place.
void write_file_atomically(const std::filesystem::path& path, std::span<const std::byte> bytes);

}  // namespace sm5::detail
