#include "tests/simulator/runtime/fatbinary.hpp"

#include <fatbinary_section.h>

#include <cstdint>
#include <cstring>
#include <map>

#include "tests/simulator/failure.hpp"

namespace simulator {
namespace {

struct Header {
  uint32_t magic;
  uint16_t version;
  uint16_t header_bytes;
  uint64_t entry_bytes;
};

// How each image's header begins.
struct Entry {
  uint16_t kind;
  uint16_t version;
  uint32_t header_bytes;
  uint64_t image_bytes;
  uint32_t compressed_bytes;
  uint32_t options_offset;
  uint32_t image_version;
  uint32_t architecture;
};

constexpr uint32_t kMagic = 0xba55ed50;
constexpr uint16_t kPtxKind = 1;

template <class T>
T read(const char* bytes) {
  T value;
  std::memcpy(&value, bytes, sizeof value);
  return value;
}

void expect(bool condition, const char* otherwise) {
  if (!condition) throw Failure(cudaErrorNoKernelImageForDevice, otherwise);
}

}  // namespace

std::string_view embedded_ptx(const void* wrapper) {
  const auto& fatbinary = *static_cast<const __fatBinC_Wrapper_t*>(wrapper);
  expect(fatbinary.version == FATBINC_VERSION, "separately compiled device code (-rdc) is not simulated");
  const auto* next = reinterpret_cast<const char*>(fatbinary.data);
  const auto header = read<Header>(next);
  expect(header.magic == kMagic, "the embedded device code has an unknown format");
  next += header.header_bytes;

  std::map<uint32_t, std::string_view> by_architecture;
  for (const char* end = next + header.entry_bytes; next < end;) {
    const auto entry = read<Entry>(next);
    const std::string_view image(next + entry.header_bytes, entry.image_bytes);
    if (entry.kind == kPtxKind && entry.compressed_bytes == 0) {
      by_architecture[entry.architecture] = image.substr(0, image.find('\0'));
    }
    next += entry.header_bytes + entry.image_bytes;
  }
  expect(!by_architecture.empty(), "the program holds no readable PTX; compile it with -arch=sm_75 --no-compress");
  return by_architecture.begin()->second;
}

}  // namespace simulator
