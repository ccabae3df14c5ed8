#include <chrono>
#include <thread>

#include "host/runtime/access.hpp"
#include "tests/devices/fixture/device_test.hpp"
#include "tests/host/host_testing.hpp"

namespace sm5::test {
namespace {

using namespace std::chrono_literals;

class Timeouts : public DeviceTest {
 protected:
  // u0 holds zeros, which `body` takes as a reason to go on for ever.
  void expect_timeout(const std::string& body, Groups groups) {
    Device limited = make_device(GetParam(), {.timeout = 50ms});
    const Shader shader = compile(compute_listing({40, 1, 1}, "dcl_uav_raw_glc u0; dcl_tgsm_raw g0, 4", body));
    const auto words = limited.buffer<uint32_t>(4);
    try {
      limited.dispatch(shader, groups, {{"u0", words}});
      ADD_FAILURE() << "the dispatch ended by itself";
    } catch (const Error& error) {
      EXPECT_EQ(error.code(), ErrorCode::timeout) << error.what();
    }
    words.write({1, 2, 3, 4});
    EXPECT_EQ(words.read(), (Words{1, 2, 3, 4})) << "the device must stay usable";
  }
};
SM5_ON_EVERY_DEVICE(Timeouts);

TEST_P(Timeouts, EndAnEmptyLoop) { expect_timeout("loop; endloop", {3}); }

TEST_P(Timeouts, EndAnInnerLoopThatOnlyContinues) {
  expect_timeout("loop; ld_raw r0.x, l(0), u0.xxxx; loop; continuec_z r0.x; break; endloop; endloop", {3});
}

TEST_P(Timeouts, EndLoopsThatOnlyLookCounted) {
  for (const char* body : {"uge r0.y, r0.x, l(4); breakc_nz r0.z; iadd r0.x, r0.x, l(1)",
                           "uge r0.y, r0.x, l(0); breakc_z r0.y; iadd r0.x, r0.x, l(0x10000)",
                           "uge r0.y, r0.x, l(4); breakc_nz r0.y; iadd r0.x, -r0.x, l(1)",
                           "uge r0.y, r0.x, l(0xffffffff); breakc_nz r0.y; iadd r0.x, r0.x, l(0x80000000)"}) {
    expect_timeout(std::string("loop; ") + body + "; endloop", {3});
  }
}

TEST_P(Timeouts, EndALoopRoundABarrier) {
  expect_timeout("loop; atomic_iadd g0, l(0), l(1); sync_g_t; ld_raw r0.x, l(0), u0.xxxx; breakc_nz r0.x; endloop",
                 {3});
}

TEST_P(Timeouts, EndOneThreadThatTheOthersWaitFor) {
  expect_timeout("if_z tid; loop; ld_raw r0.x, l(0), u0.xxxx; breakc_nz r0.x; endloop; endif; sync_g_t", {3});
}

TEST_P(Timeouts, EndAnEndlessNumberOfGroups) { expect_timeout("atomic_iadd u0, l(0), l(1)", {65535, 65535, 65535}); }

TEST_P(Timeouts, AreNotNeededForAnInterruptToEndALoop) {
  Device stoppable = make_device(GetParam(), {});
  std::atomic<bool>& stop = detail::allow_interrupts(stoppable);
  const Shader shader = compile(compute_listing({40, 1, 1}, "dcl_uav_raw_glc u0", R"(
    loop; sync_g_t; ld_raw r0.x, l(0), u0.xxxx; breakc_nz r0.x; endloop; atomic_iadd u0, l(4), l(1))"));
  const auto ending = stoppable.buffer(Words{1, 0});
  stoppable.dispatch(shader, {3}, {{"u0", ending}});
  {
    const std::jthread interrupter([&] {
      std::this_thread::sleep_for(100ms);
      stop = true;
    });
    const auto endless = stoppable.buffer<uint32_t>(2);
    EXPECT_ERROR(stoppable.dispatch(shader, {3}, {{"u0", endless}}), timeout, "interrupted");
  }
  EXPECT_ERROR(stoppable.dispatch(shader, {65535, 65535, 65535}, {{"u0", stoppable.buffer(Words{1, 0})}}), timeout,
               "interrupted");
  stop = false;
  stoppable.dispatch(shader, {3}, {{"u0", ending}});
  EXPECT_EQ(ending.read(), (Words{1, 240}));
}

TEST_P(Timeouts, LeaveADispatchThatEndsInTimeAlone) {
  Device limited = make_device(GetParam(), {.timeout = 1h});
  const Shader shader = compile(compute_listing({5, 1, 1}, "dcl_uav_raw u0", R"(
    loop; iadd r0.x, r0.x, l(1); ult r0.y, r0.x, l(200); breakc_z r0.y; endloop
    atomic_iadd u0, l(0), r0.x; atomic_iadd u0, l(4), vThreadGroupID.y; atomic_umax u0, l(8), vThreadID.x)"));
  EXPECT_EQ(launch(limited, shader, {7, 3, 2}, {{"u0", Words(3)}}).at("u0"), (Words{210 * 200, 210, 34}));
}

}  // namespace
}  // namespace sm5::test
