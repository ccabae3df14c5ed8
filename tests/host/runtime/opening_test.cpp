// These hold whether or not the build has CUDA, and whether or not the machine has a driver.
#include <cmath>

#include "sm5/sm5.hpp"
#include "tests/host/host_testing.hpp"

namespace sm5 {
namespace {

using Seconds = std::chrono::duration<double>;

TEST(Opening, GivesWhatTheListPromises) {
  const std::vector<DeviceInfo> devices = list_devices();
  ASSERT_GE(devices.size(), 2);
  EXPECT_EQ(Device(DeviceKind::cpu).name(), devices[0].description);
  if (devices[1].usable) {
    EXPECT_EQ(Device().kind(), DeviceKind::cuda);
    EXPECT_EQ(Device(DeviceKind::cuda).name(), devices[1].description);
  } else {
    EXPECT_EQ(Device().kind(), DeviceKind::cpu);
    EXPECT_ERROR(Device{DeviceKind::cuda}, no_device, devices[1].description);
  }
}

TEST(Opening, CudaByNameNeverFallsBack) {
  for (const int ordinal : {-1, 1000}) {
    EXPECT_ERROR(Device({.kind = DeviceKind::cuda, .cuda_ordinal = ordinal}), no_device, "CUDA cannot be used");
    EXPECT_EQ(Device({.cuda_ordinal = ordinal}).kind(), DeviceKind::cpu);
  }
}

TEST(Opening, NeedsAPositiveTimeout) {
  for (const double seconds : {0.0, -1.0, std::nan("")}) {
    EXPECT_ERROR(Device({.timeout = Seconds(seconds)}), invalid_argument, "positive");
  }
}

TEST(Opening, WithAnEndlessTimeoutLetsADispatchEnd) {
  Device device({.timeout = Seconds(HUGE_VAL)});
  const Shader shader = device.load(SM5_SOURCE_DIR "/tests/corpus/views/append_then_indirect.append.dxbc");
  const BufferView queue = device.buffer<uint32_t>(1).structured_view(4).with_counter();
  device.dispatch(shader, {2}, {{"queue", queue}, {"values", device.buffer<uint32_t>(100, 1)}});
  EXPECT_EQ(queue.read_counter(), 100);
}

}  // namespace
}  // namespace sm5
