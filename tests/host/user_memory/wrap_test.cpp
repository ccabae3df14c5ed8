// Device::wrap on every device. A library buffer stands for the user's allocation.
#include <utility>

#include "tests/devices/fixture/device_test.hpp"
#include "tests/host/host_testing.hpp"
#include "tests/host/user_memory/adder.hpp"

namespace sm5::test {
namespace {

using testing::ElementsAre;

SM5_DEVICE_SUITE(Wrap);

TEST_P(Wrap, UsesTheMemoryItselfAndKeepsToItsRange) {
  const auto owner = device().buffer(Words{1, 2, 3, 10, 20, 30});
  const auto from = device().wrap(owner.data(), 3);
  const auto to = device().wrap(owner.data() + 3, owner.data() + 5);
  EXPECT_EQ(to.data(), owner.data() + 3);
  EXPECT_EQ(to.size(), 2);
  device().dispatch(word_adder(), {}, {{"t0", from}, {"u0", to}});
  EXPECT_THAT(owner.read(), ElementsAre(1, 2, 3, 11, 22, 30));
}

TEST_P(Wrap, ConstMemoryIsReadButNeverWritten) {
  const auto owner = device().buffer(Words{1, 2}), other = device().buffer(Words{10, 20});
  const auto fixed = device().wrap(static_cast<const uint32_t*>(owner.data()), 2);
  const Shader shader = word_adder();
  device().dispatch(shader, {}, {{"t0", fixed}, {"u0", other}});
  EXPECT_THAT(other.read(), ElementsAre(11, 22));

  EXPECT_ERROR(device().dispatch(shader, {}, {{"u0", fixed}}), invalid_argument, "const");
  EXPECT_ERROR(fixed.write({5}), invalid_argument, "const");
  EXPECT_ERROR(device().copy(fixed, other), invalid_argument, "const");
  EXPECT_ERROR(device().clear_uint(fixed.raw_view(), {}), invalid_argument, "const");
  EXPECT_ERROR(device().copy_counter(fixed, 0, other.structured_view(4).with_counter()), invalid_argument, "const");
  EXPECT_THAT(fixed.read(), ElementsAre(1, 2));
}

TEST_P(Wrap, FindsHazardsByAddress) {
  const auto owner = device().buffer<uint32_t>(4);
  const auto head = device().wrap(owner.data(), 2), middle = device().wrap(owner.data() + 1, 2);
  const Shader shader = word_adder();
  EXPECT_ERROR(device().dispatch(shader, {}, {{"t0", head}, {"u0", middle}}), hazard, "bytes 0 to 3");
  EXPECT_ERROR(device().dispatch(shader, {}, {{"t0", middle}, {"u0", owner}}), hazard, "bytes 4 to 11");
  EXPECT_ERROR(device().copy(head, middle), invalid_argument, "overlap");
}

TEST_P(Wrap, RefusesWhatIsNoRangeOfWords) {
  const auto owner = device().buffer<uint32_t>(4);
  uint32_t* const first = owner.data();
  EXPECT_ERROR(device().wrap(first, 0), invalid_argument, "empty");
  EXPECT_ERROR(device().wrap(static_cast<uint32_t*>(nullptr), 1), invalid_argument, "null");
  EXPECT_ERROR(device().wrap(first + 2, first), invalid_argument, "contiguous");
  EXPECT_ERROR(device().wrap(std::reverse_iterator(first + 4), 2), invalid_argument, "contiguous");
  EXPECT_ERROR(device().wrap(first, all / 2), invalid_argument, "that large");
  EXPECT_ERROR(device().wrap_bytes(reinterpret_cast<char*>(first) + 2, 4), invalid_argument, "multiple of 4");
}

TEST_P(Wrap, TakesOnlyTheDevicesKindOfMemory) {
  Words from{1, 2}, to{10, 20};
  if (on_cpu()) {
    device().dispatch(word_adder(), {},
                      {{"t0", device().wrap(std::as_const(from))}, {"u0", device().wrap(to.begin(), to.end())}});
    EXPECT_THAT(to, ElementsAre(11, 22));
    return;
  }
  EXPECT_ERROR(device().wrap(from), invalid_argument, "the host's memory");
  const auto owner = device().buffer<uint32_t>(4);
  EXPECT_ERROR(device().wrap(owner.data(), size_t{1} << 40), invalid_argument, "past the CUDA allocation");
  EXPECT_ERROR(Device(DeviceKind::cpu).wrap(owner.data(), 4), invalid_argument, "device memory");
}

}  // namespace
}  // namespace sm5::test
