#include "tests/fuzz/harness.hpp"

int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const bool is_bytecode = std::string_view(reinterpret_cast<const char*>(data), size).starts_with("DXBC");
  if (is_bytecode) sm5::test::try_shader(std::as_bytes(std::span(data, size)));
  return 0;
}
