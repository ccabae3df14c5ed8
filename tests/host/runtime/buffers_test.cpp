#include "tests/devices/fixture/device_test.hpp"
#include "tests/host/host_testing.hpp"

namespace sm5::test {
namespace {

SM5_DEVICE_SUITE(Buffers);

TEST_P(Buffers, StartAsZerosOrAsGiven) {
  EXPECT_EQ(DeviceArray<uint32_t>(device().byte_buffer(40)).read(), Words(10));
  EXPECT_EQ(device().buffer(Words{3, 1, 4}).read(), (Words{3, 1, 4}));
}

TEST_P(Buffers, AreFilledWithAnElementOfAnySize) {
  using Element = std::array<uint8_t, 3>;
  for (const size_t count : {1, 2, 5461, 5462, 5463, 40001}) {
    EXPECT_TRUE(device().buffer(count, Element{1, 2, 3}).read() == std::vector(count, Element{1, 2, 3})) << count;
  }
  EXPECT_EQ(device().buffer<uint32_t>(9, ~0u).read(), Words(9, ~0u));
}

TEST_P(Buffers, CannotBeEmptyOrLargerThanMemory) {
  EXPECT_ERROR(device().byte_buffer(0), invalid_argument, "empty");
  EXPECT_ERROR(device().buffer(Words{}), invalid_argument, "empty");
  EXPECT_ERROR(device().byte_buffer(size_t{1} << 50), out_of_memory, "1125899906842624 bytes");
  EXPECT_ERROR(device().byte_buffer(all), out_of_memory, "bytes");
  EXPECT_ERROR(device().buffer<uint32_t>((size_t{1} << 62) + 1), out_of_memory, "elements");
  EXPECT_EQ(device().buffer<uint32_t>(1, 7).read(), Words{7});
}

TEST_P(Buffers, AreWrittenAndReadInParts) {
  const auto buffer = device().buffer(Words{1, 2, 3});
  uint32_t word = 9;
  buffer.write_bytes(&word, 4, 4);
  word = 0;  // the write has its own copy
  buffer.read_bytes(&word, 4, 8);
  EXPECT_EQ(word, 3);
  EXPECT_EQ(buffer.read(), (Words{1, 9, 3}));

  buffer.write({});
  EXPECT_ERROR(buffer.write(Words(4)), invalid_argument, "16 bytes at offset 0");
  EXPECT_ERROR(buffer.read_bytes(&word, 4, 9), invalid_argument, "buffer of 12 bytes");
  EXPECT_ERROR(buffer.read_bytes(&word, 4, all - 1), invalid_argument, "do not fit");
  EXPECT_ERROR(buffer.write_bytes(nullptr, 4), invalid_argument, "null");
}

TEST_P(Buffers, OutliveTheirDevicesHandle) {
  const BufferView view = make_device(GetParam()).buffer<uint32_t>(4).structured_view(8).with_counter(5);
  EXPECT_EQ(view.count(), 2);
  EXPECT_EQ(view.read_counter(), 5);
}

TEST_P(Buffers, HaveACounterForEachViewThatAsks) {
  const auto buffer = device().buffer<uint32_t>(4);
  const BufferView plain = buffer.structured_view(4);
  const std::vector<BufferView> copies(2, plain.with_counter());
  const BufferView other = copies[0].with_counter(7);
  EXPECT_EQ(copies[0].read_counter(), 0);
  copies[0].set_counter(0x01020304);
  EXPECT_EQ(copies[1].read_counter(), 0x01020304);
  EXPECT_EQ(other.read_counter(), 7);

  EXPECT_ERROR(plain.read_counter(), invalid_view, "no counter");
  EXPECT_ERROR(plain.set_counter(1), invalid_view, "no counter");
  EXPECT_ERROR(buffer.raw_view().with_counter(), invalid_view, "structured");
}

}  // namespace
}  // namespace sm5::test
