#include <limits>

#include "tests/devices/fixture/device_test.hpp"
#include "tests/host/host_testing.hpp"

namespace sm5::test {
namespace {

class Transfers : public DeviceTest {
 protected:
  // Clears the second texel of three, which must leave the others alone, and gives its words.
  template <class Value>
  Words cleared(Format format, const std::array<Value, 4>& values) {
    const size_t bytes = texel_layout(format).bytes;
    const auto buffer = device().buffer<uint8_t>(3 * bytes, 0xee);
    if constexpr (std::is_same_v<Value, float>) {
      device().clear_float(buffer.typed_view(format, 1, 1), values);
    } else {
      device().clear_uint(buffer.typed_view(format, 1, 1), values);
    }
    std::vector<uint8_t> rest = buffer.read();
    rest.erase(rest.begin() + bytes, rest.end() - bytes);
    EXPECT_THAT(rest, testing::Each(0xee));
    Words words((bytes + 3) / 4);
    buffer.read_bytes(words.data(), bytes, bytes);
    return words;
  }
};
SM5_ON_EVERY_DEVICE(Transfers);

TEST_P(Transfers, ClearUintPutsTheFirstValueInEachWordOfARawOrStructuredView) {
  const auto buffer = device().buffer<uint32_t>(10);
  device().clear_uint(buffer.structured_view(12, 1, 2), {1, 2, 3, 4});
  device().clear_uint(buffer.raw_view(4, 2), {5, 6, 7, 8});
  EXPECT_EQ(buffer.read(), (Words{0, 0, 0, 1, 5, 5, 1, 1, 1, 0}));
}

TEST_P(Transfers, ClearUintCopiesLowBitsWithoutClamping) {
  EXPECT_EQ(cleared<uint32_t>(Format::R8G8B8A8_UINT, {0x101, 0x202, 0x303, 0x404}), Words{0x04030201});
  EXPECT_EQ(cleared<uint32_t>(Format::R10G10B10A2_UNORM, {0x401, 0, 0x3ff, 6}), Words{0xbff00001});
  EXPECT_EQ(cleared<uint32_t>(Format::R16G16B16A16_FLOAT, {1, 0x10002, 3, ~0u}), (Words{0x00020001, 0xffff0003}));
  EXPECT_EQ(cleared<uint32_t>(Format::R32G32B32A32_FLOAT, {1, 2, 3, ~0u}), (Words{1, 2, 3, ~0u}));
  EXPECT_EQ(cleared<uint32_t>(Format::B5G6R5_UNORM, {1, 2, 3, 4}), Words{0x0843});
  EXPECT_EQ(cleared<uint32_t>(Format::A8_UNORM, {1, 2, 3, 4}), Words{4});
}

TEST_P(Transfers, ClearFloatConverts) {
  const float nan = std::numeric_limits<float>::quiet_NaN();
  EXPECT_EQ(cleared<float>(Format::R8G8B8A8_UNORM, {0.5f, 2, -1, nan}), Words{0x0000ff80});
  EXPECT_EQ(cleared<float>(Format::R8G8_SNORM, {-2, 0.5f}), Words{0x4081});
  EXPECT_EQ(cleared<float>(Format::R16G16_FLOAT, {1, 100000}), Words{0x7bff3c00});
  EXPECT_EQ(cleared<float>(Format::R32G32_FLOAT, {1, -0.0f}), (Words{0x3f800000, 0x80000000}));
}

TEST_P(Transfers, ClearsRefuseWhatTheyCannotWrite) {
  const auto buffer = device().buffer<uint32_t>(12);
  EXPECT_ERROR(device().clear_float(buffer.raw_view(), {}), invalid_view, "a raw view");
  EXPECT_ERROR(device().clear_float(buffer.typed_view(Format::R8_SINT), {}), invalid_view, "R8_SINT");
  EXPECT_ERROR(device().clear_uint(buffer.typed_view(Format::R32G32B32_UINT), {}), invalid_view, "UAV");
  EXPECT_ERROR(device().clear_uint(buffer.constant_view(), {}), invalid_view, "constant");
}

TEST_P(Transfers, CopyWholeBuffersAndDisjointRanges) {
  const auto from = device().buffer(Words{1, 2, 3, 4});
  const auto to = device().buffer<uint32_t>(4);
  device().copy(to, from);
  device().copy(to, 0, to, 8, 8);
  device().copy(to, 12, from, 0, 1);
  device().copy(to, 16, to, 16, 0);
  EXPECT_EQ(to.read(), (Words{3, 4, 3, 1}));

  EXPECT_ERROR(device().copy(to, device().byte_buffer(8)), invalid_argument, "8 bytes to one of 16");
  EXPECT_ERROR(device().copy(to, 1, to, 8, 8), invalid_argument, "overlap");
  EXPECT_ERROR(device().copy(to, 12, from, 0, 8), invalid_argument, "copy to");
  EXPECT_ERROR(device().copy(to, 0, from, all, 2), invalid_argument, "copy from");
}

TEST_P(Transfers, CopyACounterUnclamped) {
  const auto to = device().buffer<uint32_t>(3);
  const BufferView counted = to.structured_view(4).with_counter(1000);
  device().copy_counter(to, 8, counted);
  EXPECT_EQ(to.read(), (Words{0, 0, 1000}));

  EXPECT_ERROR(device().copy_counter(to, 2, counted), invalid_argument, "multiple of 4");
  EXPECT_ERROR(device().copy_counter(to, 12, counted), invalid_argument, "do not fit");
  EXPECT_ERROR(device().copy_counter(to, 0, to.structured_view(4)), invalid_view, "no counter");
}

TEST_P(Transfers, RefuseAnotherDevicesBuffers) {
  const auto own = device().buffer<uint32_t>(4);
  const auto foreign = make_device(GetParam()).buffer<uint32_t>(4);
  EXPECT_ERROR(device().copy(own, foreign), invalid_argument, "another device");
  EXPECT_ERROR(device().copy(foreign, own), invalid_argument, "another device");
  EXPECT_ERROR(device().clear_uint(foreign.raw_view(), {}), invalid_argument, "another device");
  EXPECT_ERROR(device().copy_counter(own, 0, foreign.structured_view(4).with_counter()), invalid_argument,
               "another device");
}

}  // namespace
}  // namespace sm5::test
