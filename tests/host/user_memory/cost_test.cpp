// What wrapping asks of the runtime, as the simulated one counts it.
#include <gmock/gmock.h>

#include "sm5/sm5.hpp"
#include "tests/host/user_memory/adder.hpp"
#include "tests/simulator/simulator.hpp"

namespace sm5::test {
namespace {

using simulator::statistics;

TEST(WrapCost, WrappingAndAWarmDispatchNeitherAllocateNorWaitNorFree) {
  Device device(DeviceKind::cuda);
  const Shader shader = word_adder();
  const auto owner = device.buffer(Words{1, 0});
  const auto add = [&] {
    device.dispatch(shader, {}, {{"t0", device.wrap(owner.data(), 1)}, {"u0", device.wrap(owner.data() + 1, 1)}});
  };
  add();
  const uint64_t live = statistics().live_allocations;
  simulator::reset_statistics();
  for (int i = 0; i < 10; ++i) add();
  EXPECT_EQ(statistics().allocations, 0);
  EXPECT_EQ(statistics().synchronisations, 0);
  EXPECT_EQ(statistics().live_allocations, live);
  EXPECT_THAT(owner.read(), testing::ElementsAre(1, 11));
}

}  // namespace
}  // namespace sm5::test
