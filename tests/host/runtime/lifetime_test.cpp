// Devices in several threads, and over a long life.
#include <malloc.h>

#include <future>

#include "tests/devices/fixture/device_test.hpp"

namespace sm5::test {
namespace {

SM5_DEVICE_SUITE(Lifetime);

const char* const kDeclarations = "dcl_constantbuffer cb0[1], immediateIndexed; dcl_uav_structured u0, 4";
const char* const kAppend = "imm_atomic_alloc r0.x, u0; store_structured u0.x, r0.x, l(0), cb0[0].x";

size_t heap_bytes_in_use() { return mallinfo2().uordblks + mallinfo2().hblkhd; }

// With resources that are made for it and dropped.
bool dispatch_once(Device& device, const Shader& shader, uint32_t value) {
  const auto values = device.buffer<uint32_t>(2);
  const BufferView view = values.structured_view(4).with_counter();
  device.dispatch(shader, {2}, {{"u0", view}, {"cb0", constants(value)}});
  return values.read() == Words{value, value} && view.read_counter() == 2;
}

TEST_P(Lifetime, EachThreadCanUseADeviceOfItsOwn) {
  const Shader shader = assemble_shader(compute_listing({1, 1, 1}, kDeclarations, kAppend));
  Device devices[] = {make_device(GetParam()), make_device(GetParam())};
  const auto work = [&](uint32_t thread) {
    uint32_t right = 0;
    for (uint32_t i = 0; i < 500; ++i) right += dispatch_once(devices[thread], shader, 2 * i + thread) ? 1 : 0;
    return right;
  };
  auto other = std::async(std::launch::async, work, 1);
  EXPECT_EQ(work(0), 500);
  EXPECT_EQ(other.get(), 500);
}

TEST_P(Lifetime, TenThousandDispatchesLeakNothing) {
  if (!on_cpu()) GTEST_SKIP() << "a CUDA runtime keeps records of its own; cuda_test counts what it has handed out";
  const Shader shader = assemble_shader(compute_listing({1, 1, 1}, kDeclarations, kAppend));
  for (uint32_t i = 0; i < 100; ++i) ASSERT_TRUE(dispatch_once(device(), shader, i));
  // Under LeakSanitizer, which judges for itself, this stays 0.
  const size_t before = heap_bytes_in_use();
  for (uint32_t i = 0; i < 10'000; ++i) ASSERT_TRUE(dispatch_once(device(), shader, i));
  // Room for a second thread's workspace, but not for the smallest allocation in each dispatch.
  EXPECT_LT(heap_bytes_in_use(), before + 10'000 * 16);
}

}  // namespace
}  // namespace sm5::test
