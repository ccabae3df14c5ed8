// Thread IDs, and g# as each group's own, for groups of every size.
#include "tests/devices/fixture/device_test.hpp"

namespace sm5::test {
namespace {

constexpr uint32_t kRecordWords = 12;

// Each thread records its IDs, how many threads its group has, and the flattened ID of the thread opposite to it.
std::string listing(GroupSize size) {
  const uint32_t threads = size[0] * size[1] * size[2];
  return compute_listing(size,
                         fmt::format("dcl_constantbuffer CB0[1], immediateIndexed; dcl_uav_structured u0, 48;"
                                     "dcl_tgsm_raw g0, 4; dcl_tgsm_structured g1, 4, {}",
                                     threads),
                         fmt::format(R"(
    imad r0.x, vThreadGroupID.z, cb0[0].y, vThreadGroupID.y; imad r0.x, r0.x, cb0[0].x, vThreadGroupID.x
    imad r0.x, r0.x, l({0}), tid
    atomic_iadd g0, l(0), l(1); store_structured g1.x, tid, l(0), r0.x
    sync_g_t
    mov r1.xyz, vThreadID.xyzx; mov r1.w, tid
    mov r2.xyz, vThreadGroupID.xyzx; ld_raw r2.w, l(0), g0.xxxx
    mov r3.xyz, vThreadIDInGroup.xyzx; iadd r0.y, -tid, l({1}); ld_structured r3.w, r0.y, l(0), g1.xxxx
    store_structured u0.xyzw, r0.x, l(0), r1.xyzw
    store_structured u0.xyzw, r0.x, l(16), r2.xyzw
    store_structured u0.xyzw, r0.x, l(32), r3.xyzw)",
                                     threads, threads - 1));
}

GroupSize unflatten(uint32_t index, uint32_t width, uint32_t height) {
  return {index % width, index / width % height, index / width / height};
}

Words records(GroupSize size, Groups groups) {
  const uint32_t threads = size[0] * size[1] * size[2];
  Words words;
  for (uint32_t group = 0; group < groups.x * groups.y * groups.z; ++group) {
    const GroupSize g = unflatten(group, groups.x, groups.y);
    for (uint32_t thread = 0; thread < threads; ++thread) {
      const GroupSize t = unflatten(thread, size[0], size[1]);
      words.insert(words.end(), {g[0] * size[0] + t[0], g[1] * size[1] + t[1], g[2] * size[2] + t[2], thread, g[0],
                                 g[1], g[2], threads, t[0], t[1], t[2], (group + 1) * threads - 1 - thread});
    }
  }
  return words;
}

SM5_DEVICE_SUITE(ThreadGroups);

TEST_P(ThreadGroups, OfEverySizeHaveTheirOwnIdsAndSharedMemory) {
  for (const GroupSize size :
       {GroupSize{1, 1, 1}, {3, 1, 1}, {2, 3, 5}, {33, 1, 1}, {8, 8, 1}, {1, 3, 64}, {1023, 1, 1}, {1, 1024, 1}}) {
    const Shader shader = compile(listing(size));
    const bool large = size[0] * size[1] * size[2] > 100;
    for (const Groups groups : {Groups{1, 1, 1}, {2, 1, 2}, large ? Groups{1, 3, 1} : Groups{11, 5, 3}}) {
      const Words expected = records(size, groups);
      const Outcome outcome =
          run(shader, groups, {{"cb0", {groups.x, groups.y, 0, 0}}, {"u0", Words(expected.size()), kRecordWords * 4}});
      EXPECT_WORDS(outcome.at("u0"), expected)
          << fmt::format("{}x{}x{} groups of {}x{}x{}", groups.x, groups.y, groups.z, size[0], size[1], size[2]);
    }
  }
}

TEST_P(ThreadGroups, RunUpToTheLimitOnEachAxisAndNotAtAllForZero) {
  const Shader shader = compile(compute_listing({1, 1, 1}, "dcl_uav_raw u0", R"(
    atomic_iadd u0, l(0), l(1)
    atomic_umax u0, l(4), vThreadID.x; atomic_umax u0, l(8), vThreadID.y; atomic_umax u0, l(12), vThreadID.z)"));
  const auto totals = [&](Groups groups) { return run(shader, groups, {{"u0", Words(4)}}).at("u0"); };
  EXPECT_EQ(totals({65535, 1, 1}), (Words{65535, 65534, 0, 0}));
  EXPECT_EQ(totals({1, 65535, 1}), (Words{65535, 0, 65534, 0}));
  EXPECT_EQ(totals({1, 1, 65535}), (Words{65535, 0, 0, 65534}));
  EXPECT_EQ(totals({4, 0, 4}), Words(4));
}

TEST_P(ThreadGroups, StartWithZerosWhateverRanBefore) {
  const std::string code =
      compute_listing({96, 1, 1}, "dcl_uav_raw u0; dcl_tgsm_raw g0, 32768; dcl_indexableTemp x0[4], 1", R"(
    imad r1.x, tid, l(-344), l(32752); and r1.y, tid, l(3)
    ld_raw r2.xyzw, r1.x, g0.xyzw
    or r2.xy, r2.xyxx, r2.zwzz; or r2.x, r2.x, r2.y; or r2.x, r2.x, x0[r1.y + 0].x; or r2.x, r2.x, r0.x
    atomic_or u0, l(0), r2.x; atomic_iadd u0, l(4), l(1)
    not r0.x, tid; mov x0[r1.y + 0].x, r0.x; store_raw g0.xyzw, r1.x, r0.xxxx)");
  EXPECT_EQ(run(code, {40}, {{"u0", Words(2)}}).at("u0"), (Words{0, 40 * 96}));
}

}  // namespace
}  // namespace sm5::test
