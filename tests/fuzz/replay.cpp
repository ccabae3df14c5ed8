// Gives a fuzz target the files named, as libFuzzer does, in a build without it.
#include "host/platform/files.hpp"
#include "tests/fuzz/harness.hpp"

int main(int argc, char** argv) {
  for (int i = 1; i < argc; ++i) {
    const std::vector<std::byte> bytes = sm5::detail::read_file(argv[i]);
    LLVMFuzzerTestOneInput(reinterpret_cast<const uint8_t*>(bytes.data()), bytes.size());
  }
  return argc > 1 ? 0 : 1;
}
