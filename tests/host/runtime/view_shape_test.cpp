#include "host/runtime/view_shape.hpp"

#include "host/runtime/formats.hpp"
#include "sm5/buffer.hpp"
#include "tests/host/host_testing.hpp"

namespace sm5::detail {
namespace {

constexpr size_t kGiB = size_t{1} << 30;

std::pair<size_t, size_t> range(const ViewShape& shape) { return {shape.byte_offset, shape.count}; }
using testing::Pair;

TEST(ViewShapes, HoldAllThatFitsByDefault) {
  EXPECT_THAT(range(raw_shape(103, 4, all)), Pair(16, 21));
  EXPECT_THAT(range(structured_shape(100, 12, 3, all)), Pair(36, 5));
  EXPECT_THAT(range(typed_shape(101, Format::R8G8_UINT, 1, all)), Pair(2, 49));
}

TEST(ViewShapes, LieInsideTheBufferAndAreNotEmpty) {
  EXPECT_THAT(range(raw_shape(64, 12, 4)), Pair(48, 4));
  EXPECT_ERROR(raw_shape(64, 12, 5), invalid_view, "does not fit");
  EXPECT_ERROR(raw_shape(64, 16, all), invalid_view, "empty");
  EXPECT_ERROR(raw_shape(64, 0, 0), invalid_view, "empty");
  EXPECT_ERROR(structured_shape(8, 12, 0, all), invalid_view, "empty");
}

TEST(ViewShapes, DoNotWrapRound) {
  EXPECT_ERROR(raw_shape(64, size_t{1} << 62, 1), invalid_view, "empty");
  EXPECT_ERROR(raw_shape(64, 4, all - 3), invalid_view, "does not fit");
  EXPECT_ERROR(structured_shape(64, 4, 0, (size_t{1} << 62) + 1), invalid_view, "does not fit");
  EXPECT_ERROR(structured_shape(64, (size_t{1} << 32) + 4, 0, 1), invalid_view, "stride");
  EXPECT_THAT(range(constant_shape(64, size_t{1} << 60, 16)), Pair(64, 0));
}

TEST(ViewShapes, KeepToDirect3dsLimits) {
  EXPECT_ERROR(raw_shape(64, 2, 1), invalid_view, "16 bytes");
  for (const size_t stride : {0, 6, 2052}) EXPECT_ERROR(structured_shape(8192, stride, 0, 1), invalid_view, "stride");
  EXPECT_EQ(structured_shape(8192, 2048, 0, all).count, 4);

  EXPECT_EQ(typed_shape(kGiB, Format::R8_UINT, 0, 1 << 27).count, 1 << 27);
  EXPECT_ERROR(typed_shape(kGiB, Format::R8_UINT, 0, (1 << 27) + 1), invalid_view, "134217728");
  EXPECT_ERROR(structured_shape(kGiB, 4, 0, all), invalid_view, "134217728");

  EXPECT_THAT(range(raw_shape(9 * kGiB, kGiB, kGiB - 1)), Pair(4 * kGiB, kGiB - 1));
  EXPECT_ERROR(raw_shape(4 * kGiB, 0, all), invalid_view, "4 GiB");
  EXPECT_ERROR(structured_shape(4 * kGiB, 2048, 0, all), invalid_view, "4 GiB");
}

TEST(ViewShapes, NeedAFormatThatBuffersCanHave) {
  EXPECT_ERROR(typed_shape(64, Format::R32_TYPELESS, 0, all), invalid_view, "R32_TYPELESS");
  EXPECT_ERROR(typed_shape(64, Format::UNKNOWN, 0, all), invalid_view, "format 0");
  EXPECT_ERROR(typed_shape(64, static_cast<Format>(999), 0, all), invalid_view, "format 999");
}

TEST(ViewShapes, OfConstantsAreWindows) {
  EXPECT_THAT(range(constant_shape(48, 0, all)), Pair(0, 3));
  EXPECT_THAT(range(constant_shape(1 << 20, 0, all)), Pair(0, 4096));
  EXPECT_THAT(range(constant_shape(20 * 16, 16, 32)), Pair(256, 4));
  EXPECT_ERROR(constant_shape(40, 0, all), invalid_view, "multiple of 16 bytes");
  EXPECT_ERROR(constant_shape(1024, 8, 16), invalid_view, "starts");
  EXPECT_ERROR(constant_shape(1024, 0, 8), invalid_view, "holds");
  EXPECT_ERROR(constant_shape(1 << 20, 0, 4112), invalid_view, "4096");
  EXPECT_ERROR(constant_shape(256, 16, all), invalid_view, "empty");
}

TEST(FormatNames, AreParsedBack) {
  for (const FormatInfo& row : format_table()) EXPECT_EQ(parse_format(format_name(row.format)), row.format);
  EXPECT_EQ(parse_format("R32_UINT"), static_cast<Format>(42));
  EXPECT_EQ(parse_format("R32"), std::nullopt);
}

}  // namespace
}  // namespace sm5::detail
