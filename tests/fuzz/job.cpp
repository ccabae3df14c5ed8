#include "tests/fuzz/harness.hpp"

int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  sm5::test::try_job({reinterpret_cast<const char*>(data), size});
  return 0;
}
