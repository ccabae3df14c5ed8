// The edges of the cheaper forms that the CUDA emitter picks. Every device must give the same.
#include <numeric>

#include "tests/devices/fixture/device_test.hpp"

namespace sm5::test {
namespace {

SM5_DEVICE_SUITE(Shortcuts);

// Each thread copies `count` words. The views start at each of the four words of 16 bytes, and end inside a copy.
TEST_P(Shortcuts, SeveralWordsAreCopiedAtAnyAlignment) {
  constexpr uint32_t kWords = 26;
  Words source(kWords + 3);
  std::iota(source.begin(), source.end(), 1);
  const auto from = device().buffer(source);
  for (const bool raw : {true, false}) {
    for (const uint32_t count : {2, 3, 4}) {
      const Shader shader = compile(compute_listing(
          {8, 1, 1},
          raw ? "dcl_resource_raw t0; dcl_uav_raw u0" : "dcl_resource_structured t0, 16; dcl_uav_structured u0, 16",
          fmt::format("ishl r1.x, tid, l(4); ld_{0} r0.{1}, {2}, t0.xyzw; store_{0} u0.{1}, {2}, r0.xyzw",
                      raw ? "raw" : "structured", std::string("xyzw", count), raw ? "r1.x" : "tid, l(0)")));
      const uint32_t inside = raw ? kWords : kWords / 4 * 4;
      for (uint32_t first = 0; first < 4; ++first) {
        const auto to = device().buffer<uint32_t>(source.size());
        const auto view = [&](const DeviceArray<uint32_t>& array) {
          const auto part = device().wrap(array.data() + first, inside);
          return raw ? part.raw_view() : part.structured_view(16);
        };
        device().dispatch(shader, {}, {{"t0", view(from)}, {"u0", view(to)}});
        Words expected(source.size());
        for (uint32_t i = 0; i < inside; ++i) expected[first + i] = i % 4 < count ? source[first + i] : 0;
        EXPECT_EQ(to.read(), expected) << "raw " << raw << ", " << count << " words from " << first;
      }
    }
  }
}

TEST_P(Shortcuts, AThreadLessADistanceMayStillLeaveSharedMemory) {
  const std::string code = compute_listing({4, 1, 1}, "dcl_uav_structured u0, 4; dcl_tgsm_structured g0, 4, 4", R"(
    ld_structured r0.x, tid, l(0), u0.x; iadd r0.y, tid, l(10); store_structured g0.x, tid, l(0), r0.y
    sync_g_t
    iadd r0.x, -r0.x, tid; ld_structured r0.x, r0.x, l(0), g0.x; store_structured u0.x, tid, l(0), r0.x)");
  EXPECT_EQ(run(code, {}, {{"u0", {1, 1, ~0u, ~0u}, 4}}).at("u0"), (Words{0, 10, 13, 0}));
}

}  // namespace
}  // namespace sm5::test
