// Each shader turns r1.x into r0.x, as the C++ function beside it does.
#include <functional>

#include "tests/devices/fixture/device_test.hpp"

namespace sm5::test {
namespace {

class ControlFlow : public DeviceTest {
 protected:
  // `body` gets per-thread inputs, then each input uniformly.
  void check(const std::string& body, const std::function<uint32_t(uint32_t)>& function) {
    constexpr uint32_t kInputs = 3 * 37;
    const Shader shader =
        compile(compute_listing({37, 1, 1}, "dcl_constantbuffer CB0[1], immediateIndexed; dcl_uav_structured u0, 4",
                                fmt::format(R"(
      if_z cb0[0].x; mov r1.x, vThreadID.x; {0}; else; mov r1.x, cb0[0].y; {0}; endif
      store_structured u0.x, vThreadID.x, l(0), r0.x)",
                                            body)));
    Words expected(kInputs);
    for (uint32_t input = 0; input < kInputs; ++input) expected[input] = function(input);
    EXPECT_WORDS(run(shader, {3}, {{"cb0", Words(4)}, {"u0", Words(kInputs), 4}}).at("u0"), expected);
    for (uint32_t input = 0; input < 16; ++input) {
      EXPECT_WORDS(run(shader, {}, {{"cb0", {1, input, 0, 0}}, {"u0", Words(37), 4}}).at("u0"),
                   Words(37, expected[input]))
          << "uniform input " << input;
    }
  }
};
SM5_ON_EVERY_DEVICE(ControlFlow);

TEST_P(ControlFlow, ConditionsTestBits) {
  check(R"(
    ishl r1.y, r1.x, l(31); and r1.z, r1.x, l(2)
    if_nz r1.y
      if_z r1.z; mov r0.x, l(10); else; mov r0.x, l(20); endif
    else
      nop
      if_nz r1.z; else; mov r0.x, l(30); endif
    endif
    iadd r0.x, r0.x, l(1))",
        [](uint32_t n) { return std::array{31u, 11u, 1u, 21u}[n % 4]; });
}

TEST_P(ControlFlow, LoopsBreakAndContinueThreadByThread) {
  check(R"(
    loop
      ult r2.z, r2.x, r1.x; breakc_z r2.z
      iadd r2.x, r2.x, l(1)
      and r2.z, r2.x, l(3); continuec_z r2.z
      mov r2.y, l(0)
      loop
        iadd r2.y, r2.y, l(1)
        xor r2.z, r2.y, r1.x; and r2.z, r2.z, l(3)
        if_nz r2.z; iadd r0.x, r0.x, r2.x; continue; endif
        break
      endloop
      ult r2.z, l(900), r0.x; breakc_nz r2.z
    endloop
    imad r0.x, r0.x, l(256), r2.x)",
        [](uint32_t n) {
          uint32_t sum = 0, i = 0;
          while (i < n) {
            if (++i % 4 == 0) continue;
            for (uint32_t j = 1; j % 4 != n % 4; ++j) sum += i;
            if (sum > 900) break;
          }
          return sum * 256 + i;
        });
}

TEST_P(ControlFlow, SwitchesShareCasesAndTakeDefaultAnywhere) {
  check(R"(
    loop
      iadd r2.x, r2.x, l(1); ult r2.y, l(3), r2.x; breakc_nz r2.y
      imad r2.y, r1.x, r2.x, l(-1); imul null, r0.x, r0.x, l(10)
      switch r2.y
        case l(-1); case l(3)
          iadd r0.x, r0.x, l(1); break
        case l(4); default
          and r2.z, r2.y, l(1); breakc_nz r2.z
          iadd r0.x, r0.x, l(2); break
        case l(5)
          continue
        case l(11)
          switch r2.x; case l(2); iadd r0.x, r0.x, l(3); break; endswitch
          iadd r0.x, r0.x, l(1); break
        case l(8)
          store_structured u0.x, vThreadID.x, l(0), r0.x; ret
      endswitch
      iadd r0.x, r0.x, l(5)
    endloop)",
        [](uint32_t n) {
          uint32_t result = 0;
          for (uint32_t i = 1; i <= 3; ++i) {
            result *= 10;
            switch (n * i - 1) {
              case ~0u:
              case 3: result += 1; break;
              case 5: continue;
              case 11: result += i == 2 ? 4 : 1; break;
              case 8: return result;
              default: result += n * i % 2 * 2;
            }
            result += 5;
          }
          return result;
        });
}

TEST_P(ControlFlow, NestsSixtyFourDeep) {
  constexpr uint32_t kDepth = 63;  // check() adds one
  std::string body;
  for (uint32_t depth = 0; depth < kDepth; ++depth)
    add_line(body, "ult r2.x, l({}), r1.x; if_nz r2.x; iadd r0.x, r0.x, l(1)", depth);
  for (uint32_t depth = 0; depth < kDepth; ++depth) add_line(body, "iadd r0.x, r0.x, l(100); endif");
  check(body, [](uint32_t n) { return std::min(n, uint32_t{kDepth}) * 101; });
}

}  // namespace
}  // namespace sm5::test
