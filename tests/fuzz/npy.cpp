#include "tests/fuzz/harness.hpp"

int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  sm5::test::write_beside_job("array.npy", std::as_bytes(std::span(data, size)));
  sm5::test::try_job(R"(
    buffer.values = { file = "array.npy", type = "u8" }
    buffer.bins.count = 256
    step = [{ shader = "histogram.dxbc", groups = [1], t0 = "values", u0 = "bins" }]
    expect = [{ resource = "values", file = "array.npy" }]
  )");
  sm5::test::try_job(R"(texture.picture = { file = "array.npy", format = "R32_FLOAT", size = [3, 2] })");
  return 0;
}
