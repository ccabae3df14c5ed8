#include <numeric>

#include "tests/devices/fixture/device_test.hpp"
#include "tests/host/host_testing.hpp"

namespace sm5::test {
namespace {

class Dispatches : public DeviceTest {
 protected:
  // Leaves the number of groups in u0, then the largest id on each axis.
  Shader group_counter() {
    return compile(compute_listing({1, 1, 1}, "dcl_uav_raw u0", R"(
      atomic_iadd u0, l(0), l(1); atomic_umax u0, l(4), vThreadGroupID.x
      atomic_umax u0, l(8), vThreadGroupID.y; atomic_umax u0, l(12), vThreadGroupID.z)"));
  }

  // Copies constant number cb0[0].x of cb1 to u0.
  Shader constant_reader() {
    return compile(compute_listing(
        {1, 1, 1},
        "dcl_constantbuffer cb0[1], immediateIndexed; dcl_constantbuffer cb1[4096], dynamicIndexed; dcl_uav_raw u0",
        "mov r0.x, cb0[0].x; store_raw u0.xyzw, l(0), cb1[r0.x + 0].xyzw"));
  }

  template <class Value>
  Words constant(const Shader& reader, const Value& cb1, uint32_t index) {
    const auto result = device().buffer<uint32_t>(4, 99);
    device().dispatch(reader, {}, {{"cb1", cb1}, {"cb0", constants(index)}, {"u0", result}});
    return result.read();
  }
};
SM5_ON_EVERY_DEVICE(Dispatches);

TEST_P(Dispatches, OfNoGroupsDoNothing) {
  const auto counts = device().buffer<uint32_t>(4);
  for (const Groups groups : {Groups{0, 1, 1}, Groups{1, 0, 1}, Groups{1, 1, 0}}) {
    device().dispatch(group_counter(), groups, {{"u0", counts}});
  }
  EXPECT_EQ(counts.read(), Words(4));
}

TEST_P(Dispatches, HaveAtMost65535GroupsOnAnAxis) {
  const auto counts = device().buffer<uint32_t>(4);
  for (const Groups groups : {Groups{65536, 1, 1}, Groups{1, 65536, 1}, Groups{0, 1, 65536}}) {
    EXPECT_ERROR(device().dispatch(group_counter(), groups, {{"u0", counts}}), invalid_argument, "65535");
  }
  device().dispatch(group_counter(), {1, 1, 65535}, {{"u0", counts}});
  EXPECT_EQ(counts.read(), (Words{65535, 0, 0, 65534}));
}

TEST_P(Dispatches, ReadIndirectCountsWhenTheirTurnComes) {
  const Shader shader = group_counter();
  const auto arguments = device().buffer<uint32_t>(4);
  const auto counts = device().buffer<uint32_t>(4);
  device().dispatch_indirect(shader, arguments, 4, {{"u0", counts}});
  device().dispatch(shader, {3, 4, 5}, {{"u0", arguments}});
  device().dispatch_indirect(shader, arguments, 4, {{"u0", counts}});
  EXPECT_EQ(counts.read(), (Words{2 * 3 * 4, 1, 2, 3}));
}

TEST_P(Dispatches, RefuseBadIndirectArguments) {
  const Shader shader = group_counter();
  const auto arguments = device().buffer(Words{1, 70000, 1, 1});
  EXPECT_ERROR(device().dispatch_indirect(shader, arguments, 0, {}), invalid_argument, "(1, 70000, 1)");
  EXPECT_ERROR(device().dispatch_indirect(shader, arguments, 2, {}), invalid_argument, "multiple of 4");
  EXPECT_ERROR(device().dispatch_indirect(shader, arguments, 8, {}), invalid_argument, "do not fit");
  EXPECT_ERROR(make_device(GetParam()).dispatch_indirect(shader, arguments, 0, {}), invalid_argument, "another device");
}

TEST_P(Dispatches, KeepToShaderModel4sLimits) {
  const Shader shader = compile("cs_4_0\ndcl_uav_raw u0\ndcl_thread_group 1, 1, 1\nstore_raw u0.x, l(0), l(7)\nret\n");
  const auto words = device().buffer<uint32_t>(65);
  EXPECT_ERROR(device().dispatch(shader, {1, 1, 2}, {}), invalid_argument, "cs_4_x");
  EXPECT_ERROR(device().dispatch_indirect(shader, words, 0, {}), invalid_argument, "cs_4_x");
  EXPECT_ERROR(device().dispatch(shader, {}, {{"u0", words.raw_view(4)}}), invalid_binding, "256 bytes");
  device().dispatch(shader, {}, {{"u0", words.raw_view(64)}});
  EXPECT_EQ(words.read().back(), 7);
}

TEST_P(Dispatches, PadInlineConstantsWithZeros) {
  const Shader reader = constant_reader();
  EXPECT_EQ(constant(reader, constants(1, 2, 3, 4, 5, 6, 7, 8, 9), 1), (Words{5, 6, 7, 8}));
  EXPECT_EQ(constant(reader, constants(1, 2, 3, 4, 0.5f), 1), (Words{0x3f000000, 0, 0, 0}));
  EXPECT_EQ(constant(reader, constants(1, 2, 3, 4), 1), Words(4));
  EXPECT_EQ(constant(reader, Constants{}, 0), Words(4));
  EXPECT_EQ(constant(reader, Constants{std::vector(65536, std::byte{1})}, 4095), Words(4, 0x01010101));
  EXPECT_ERROR(constant(reader, Constants{std::vector(65537, std::byte{1})}, 0), invalid_binding, "65536 bytes");
}

TEST_P(Dispatches, InARowEachSeeTheirOwnConstants) {
  const Shader reader = constant_reader();
  const auto results = device().buffer<uint32_t>(16);
  const Words values{1, 2, 2, 1};
  for (size_t i = 0; i < values.size(); ++i) {
    device().dispatch(reader, {}, {{"cb1", constants(values[i])}, {"u0", results.raw_view(4 * i, 1)}});
  }
  EXPECT_EQ(results.read(), (Words{1, 0, 0, 0, 2, 0, 0, 0, 2, 0, 0, 0, 1, 0, 0, 0}));
}

TEST_P(Dispatches, SeeAWindowOfAConstantBuffer) {
  const Shader reader = constant_reader();
  Words words(4 * 4100);
  std::iota(words.begin(), words.end(), 0);
  const DeviceBuffer buffer = device().buffer(words);
  EXPECT_EQ(constant(reader, buffer, 4095)[0], 4 * 4095);
  EXPECT_EQ(constant(reader, buffer, 4096), Words(4));
  EXPECT_EQ(constant(reader, buffer.constant_view(32, 16), 15)[0], 4 * 47);
  EXPECT_EQ(constant(reader, buffer.constant_view(32, 16), 16), Words(4));
  EXPECT_EQ(constant(reader, buffer.constant_view(4096, 16), 3)[0], 4 * 4099);
  EXPECT_EQ(constant(reader, buffer.constant_view(4096, 16), 4), Words(4));
  EXPECT_EQ(constant(reader, buffer.constant_view(8192, 16), 0), Words(4));
}

TEST_P(Dispatches, OfShortLivedShadersRunTheRightKernel) {
  const auto sum = device().buffer<uint32_t>(1);
  for (const int bit : {1, 2, 4, 8}) {
    const std::string body = fmt::format("atomic_iadd u0, l(0), l({})", bit);
    device().dispatch(compile(compute_listing({1, 1, 1}, "dcl_uav_raw u0", body)), {}, {{"u0", sum}});
  }
  EXPECT_EQ(sum.read(), Words{15});
}

}  // namespace
}  // namespace sm5::test
