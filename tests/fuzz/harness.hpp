// What the fuzz targets share. Each takes its input as far as a user's could go, and an sm5::Error is a good outcome.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size);

namespace sm5::test {

// Lists, encodes, emits and runs it.
void try_shader(std::span<const std::byte> contents);

// In a folder that holds the corpus's shaders. A job that reaches outside it, or is large, is only read.
void try_job(std::string_view text);

void write_beside_job(const std::string& name, std::span<const std::byte> contents);

}  // namespace sm5::test
