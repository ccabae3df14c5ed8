// The header of NumPy's .npy files, versions 1 to 3.
#pragma once

#include <cstdint>
#include <filesystem>
#include <istream>
#include <string>
#include <vector>

#include "host/job/values.hpp"

namespace sm5::detail {

inline bool is_npy(const std::filesystem::path& path) {
  return path.extension() == ".npy" || path.extension() == ".NPY";
}

struct NpyHeader {
  std::string element;  // such as "f4"; empty for an array of structures
  std::vector<uint64_t> shape;
  uint64_t data_bytes = 0;  // what its shape and type add up to
};

// Leaves `stream` at the data, which are little-endian and in C order. `file` names it in messages.
NpyHeader read_npy_header(std::istream& stream, const std::string& file);

std::string make_npy_header(ValueType type, const std::vector<uint64_t>& shape);

}  // namespace sm5::detail
