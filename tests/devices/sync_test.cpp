// Barriers, fences, and algorithms in which threads wait for each other.
#include "tests/devices/fixture/device_test.hpp"

namespace sm5::test {
namespace {

SM5_DEVICE_SUITE(Sync);

constexpr uint32_t kThreads = 96;
constexpr uint32_t kGroups = 5;
constexpr uint32_t kAll = kThreads * kGroups;

// The body leaves its result in r0.x. u1 has a word for each thread.
std::string listing(const std::string& body) {
  return compute_listing({kThreads, 1, 1},
                         "dcl_uav_structured u0, 4; dcl_uav_structured_glc u1, 4; dcl_tgsm_structured g0, 4, 96",
                         body + "\nstore_structured u0.x, vThreadID.x, l(0), r0.x");
}

std::vector<Slot> slots() { return {{"u0", Words(kAll), 4}, {"u1", Words(kAll), 4}}; }

template <class Function>
Words for_each_thread(Function function) {
  Words words(kAll);
  for (uint32_t i = 0; i < kAll; ++i) words[i] = function(i % kThreads, i / kThreads);
  return words;
}

// Values move 37 threads along once for each form of barrier, and any one that does not wait spoils them.
TEST_P(Sync, EveryBarrierWaitsForTheWholeGroup) {
  std::string body = R"(
    iadd r1.x, tid, l(37); udiv null, r1.x, r1.x, l(96); imad r1.y, vThreadGroupID.x, l(96), r1.x
    mov r0.x, vThreadID.x
  )";
  for (const char* sync : {"sync_g_t", "sync_ugroup_g_t", "sync_uglobal_g_t"}) {
    add_line(body, "store_structured g0.x, tid, l(0), r0.x; {0}; ld_structured r0.x, r1.x, l(0), g0.xxxx; {0}", sync);
  }
  for (const char* sync : {"sync_ugroup_t", "sync_uglobal_t", "sync_ugroup_g_t", "sync_uglobal_g_t"}) {
    add_line(body, "store_structured u1.x, vThreadID.x, l(0), r0.x; {0}; ld_structured r0.x, r1.y, l(0), u1.xxxx; {0}",
             sync);
  }
  EXPECT_WORDS(run(listing(body), {kGroups}, slots()).at("u0"), for_each_thread([](uint32_t thread, uint32_t group) {
                 return group * kThreads + (thread + 7 * 37) % kThreads;
               }));
}

// Each thread writes, fences and takes a ticket. Whoever takes the last must see all that was written.
TEST_P(Sync, EveryFencePublishesEarlierWrites) {
  const std::vector<std::pair<std::string, std::string>> cases = {{"sync_g", "g0"},
                                                                  {"sync_ugroup", "u1"},
                                                                  {"sync_ugroup_g", "g0"},
                                                                  {"sync_uglobal_g", "g0"},
                                                                  {"sync_uglobal", "u1"}};
  std::string body;
  uint32_t ticket = 0;
  for (const auto& [sync, memory] : cases) {
    add_line(body, R"(
      imul null, r1.x, vThreadGroupID.x, l({2}); iadd r1.y, r1.x, tid
      iadd r1.z, tid, l({3}); store_structured {1}.x, r1.y, l(0), r1.z
      {0}
      iadd r1.y, r1.x, l({4}); mov r1.w, l(0); imm_atomic_iadd r1.y, {5}, r1.ywyy, l(1); ieq r1.y, r1.y, l(95)
      if_nz r1.y
        {0}
        mov r2.xy, l(0, 0, 0, 0)
        loop
          iadd r2.z, r1.x, r2.x; ld_structured r2.z, r2.z, l(0), {1}.xxxx; iadd r2.y, r2.y, r2.z
          iadd r2.x, r2.x, l(1); ult r2.z, r2.x, l(96); breakc_z r2.z
        endloop
        atomic_iadd u0, l({4}, 0, 0, 0), r2.y
      endif
      sync_uglobal_g_t)",
             sync, memory, memory == "u1" ? kThreads : 0, ticket + 1, ticket, memory == "u1" ? "u2" : "g1");
    ++ticket;
  }
  const std::string declarations = R"(
    dcl_uav_structured u0, 4; dcl_uav_structured_glc u1, 4; dcl_uav_structured u2, 4
    dcl_tgsm_structured g0, 4, 96; dcl_tgsm_structured g1, 4, 5)";
  Words sums(cases.size());
  for (uint32_t i = 0; i < sums.size(); ++i) sums[i] = kGroups * (kThreads * (kThreads - 1) / 2 + kThreads * (i + 1));
  const Outcome outcome = run(compute_listing({kThreads, 1, 1}, declarations, body), {kGroups},
                              {{"u0", Words(sums.size()), 4}, {"u1", Words(kAll), 4}, {"u2", Words(kAll), 4}});
  EXPECT_EQ(outcome.at("u0"), sums);
}

TEST_P(Sync, ThreadsAndGroupsThatReturnEarlyAreNotWaitedFor) {
  const std::string body = R"(
    ieq r1.x, vThreadGroupID.x, l(1); retc_nz r1.x
    iadd r1.x, tid, l(1); store_structured g0.x, tid, l(0), r1.x
    and r1.x, tid, l(33); retc_nz r1.x
    sync_g_t
    iadd r1.x, -tid, l(95); ld_structured r0.x, r1.x, l(0), g0.xxxx)";
  EXPECT_WORDS(run(listing(body), {kGroups}, slots()).at("u0"), for_each_thread([](uint32_t thread, uint32_t group) {
                 return group == 1 || (thread & 33) != 0 ? 0 : kThreads - thread;
               }));
}

// The threads that pass the barrier by write later in the program, and must have done so when it opens.
TEST_P(Sync, ABarrierInABranchWaitsUntilTheOtherThreadsExit) {
  const std::string body = R"(
    ult r1.x, tid, l(40)
    if_nz r1.x
      sync_g_t
      iadd r1.x, tid, l(50); ld_structured r0.x, r1.x, l(0), g0.xxxx
    else
      store_structured g0.x, tid, l(0), vThreadID.x
    endif)";
  EXPECT_WORDS(run(listing(body), {kGroups}, slots()).at("u0"), for_each_thread([](uint32_t thread, uint32_t group) {
                 return thread < 40 ? group * kThreads + thread + 50 : 0;
               }));
}

// A thread sums how many are still there in each of its turns.
TEST_P(Sync, ABarrierInALoopWaitsForThoseStillInIt) {
  const std::string body = R"(
    iadd r1.y, tid, vThreadGroupID.x; and r1.y, r1.y, l(3); mov r1.xz, l(0, 0, 0, 0)
    loop
      atomic_iadd g0, r1.xzxx, l(1)
      sync_g_t
      ld_structured r2.x, r1.x, l(0), g0.xxxx; iadd r0.x, r0.x, r2.x
      ieq r2.x, r1.x, r1.y; breakc_nz r2.x
      iadd r1.x, r1.x, l(1)
    endloop)";
  EXPECT_WORDS(run(listing(body), {kGroups}, slots()).at("u0"), for_each_thread([](uint32_t thread, uint32_t group) {
                 return std::array{96u, 168u, 216u, 240u}[(thread + group) % 4];
               }));
}

TEST_P(Sync, ASpinLockExcludesOtherThreads) {
  const auto locked_add = [](const char* memory) {
    return fmt::format(R"(
      mov r0.y, l(0)
      loop
        breakc_nz r0.y
        imm_atomic_cmp_exch r0.x, {0}, l(0), l(0), l(1)
        if_z r0.x
          sync_uglobal_g
          ld_raw r0.z, l(4), {0}.xxxx; iadd r0.z, r0.z, r1.x; store_raw {0}.x, l(4), r0.z
          sync_uglobal_g
          imm_atomic_exch r0.y, {0}, l(0), l(0)
        endif
      endloop
    )",
                       memory);
  };
  const std::string body = "mov r1.x, l(1)" + locked_add("g0") +
                           "sync_g_t; and r1.x, tid, l(15); retc_nz r1.x; ld_raw r1.x, l(4), g0.xxxx" +
                           locked_add("u0");
  const std::string code = compute_listing({48, 1, 1}, "dcl_uav_raw_glc u0; dcl_tgsm_raw g0, 8", body);
  EXPECT_EQ(run(code, {24}, {{"u0", Words(2)}}).at("u0"), (Words{0, 24 * 3 * 48}));
}

// A group waits for the running total of the one that took the ticket before it, which has therefore started.
TEST_P(Sync, ALookBackScanFinishes) {
  constexpr uint32_t kScanGroups = 150, kCount = kScanGroups * 8;
  const auto scan = [](const char* take_place) {
    return compute_listing({8, 1, 1}, "dcl_uav_structured u0, 4; dcl_uav_raw_glc u1; dcl_tgsm_raw g0, 12",
                           fmt::format(R"(
      if_z tid; {}; store_raw g0.x, l(0), r0.x; endif
      sync_g_t
      ld_raw r0.x, l(0), g0.xxxx; imad r0.y, r0.x, l(8), tid; atomic_iadd g0, l(4), r0.y
      sync_g_t
      if_z tid
        ishl r1.x, r0.x, l(2); mov r1.y, l(0)
        if_nz r0.x
          loop; sync_uglobal; ld_raw r1.y, r1.x, u1.xxxx; breakc_nz r1.y; endloop
        endif
        store_raw g0.x, l(8), r1.y
        ld_raw r1.z, l(4), g0.xxxx; iadd r1.xz, r1.xxzx, l(4, 0, 0, 0); iadd r1.z, r1.z, r1.y
        store_raw u1.x, r1.x, r1.z
        sync_uglobal
      endif
      sync_g_t
      ld_raw r1.y, l(8), g0.xxxx; store_structured u0.x, r0.y, l(0), r1.y)",
                                       take_place));
  };
  Words expected(kCount);
  for (uint32_t i = 0; i < kCount; ++i) expected[i] = (i & ~7u) * ((i & ~7u) - 1) / 2;
  const std::vector<Slot> buffers = {{"u0", Words(kCount), 4}, {"u1", Words(kScanGroups + 1)}};
  EXPECT_WORDS(run(scan("imm_atomic_iadd r0.x, u1, l(0), l(1)"), {kScanGroups}, buffers).at("u0"), expected);
  // Only the CPU device promises to start groups in order.
  if (on_cpu()) {
    EXPECT_WORDS(run(scan("mov r0.x, vThreadGroupID.x"), {kScanGroups}, buffers).at("u0"), expected);
  }
}

}  // namespace
}  // namespace sm5::test
