// Random nests of branches whose arms are a few operations long, which a device may run without branching. Each is
// checked against a model that runs one thread at a time.
#include <functional>
#include <random>

#include "tests/devices/fixture/device_test.hpp"

namespace sm5::test {
namespace {

constexpr uint32_t kRegisters = 4, kThreads = 100;

struct Thread {
  std::array<uint32_t, kRegisters> r;
  uint32_t stored = 0;
};

enum class Then { next, break_, continue_ };

struct Code {
  std::string text;
  std::function<Then(Thread&)> run;
};

class Nest {
 public:
  explicit Nest(uint32_t seed) : random_(seed) {}

  // `exits` is how many of break and continue are allowed.
  Code block(uint32_t depth, uint32_t exits, uint32_t most = 2) {
    std::vector<Code> parts(below(most + 1));
    std::string text;
    for (Code& part : parts) text += (part = statement(depth, exits)).text;
    return {text, [parts](Thread& thread) {
              for (const Code& part : parts) {
                if (const Then then = part.run(thread); then != Then::next) return then;
              }
              return Then::next;
            }};
  }

 private:
  uint32_t below(uint32_t end) { return random_() % end; }

  Code statement(uint32_t depth, uint32_t exits) {
    const uint32_t kind = below(depth == 0 ? 8 : 16);
    if (kind == 7 && exits != 0) return jump(below(exits) == 0 ? Then::break_ : Then::continue_);
    if (kind < 8) return operation();
    return kind < 13 ? branch(depth - 1, exits) : kind < 15 ? selection(depth - 1, exits) : loop(depth - 1);
  }

  Code operation() {
    const uint32_t d = below(kRegisters), a = below(kRegisters), b = below(kRegisters), k = below(9);
    const auto make = [&](const char* text, auto effect) {
      return Code{fmt::format(fmt::runtime(text), d, a, b, k), [effect](Thread& thread) {
                    effect(thread);
                    return Then::next;
                  }};
    };
    switch (below(10)) {
      case 0: return make("mov r{0}.x, l({3})\n", [=](Thread& t) { t.r[d] = k; });
      case 1:
      case 2: return make("mov r{0}.x, r{1}.x\n", [=](Thread& t) { t.r[d] = t.r[a]; });
      case 3: return make("ult r{0}.x, r{1}.x, r{2}.x\n", [=](Thread& t) { t.r[d] = t.r[a] < t.r[b] ? ~0u : 0; });
      case 4: return make("store_structured u0.x, tid, l(16), r{1}.x\n", [=](Thread& t) { t.stored = t.r[a]; });
      default: return make("imad r{0}.x, r{0}.x, l(3), r{1}.x\n", [=](Thread& t) { t.r[d] = t.r[d] * 3 + t.r[a]; });
    }
  }

  // A conditional instruction, and when it acts.
  std::pair<std::string, std::function<bool(const Thread&)>> test(const char* instruction) {
    const uint32_t a = below(kRegisters), mask = below(3) == 0 ? ~0u : 1u << below(4);
    const bool nonzero = below(2) == 0;
    const std::string head = fmt::format("{}_{}", instruction, nonzero ? "nz" : "z");
    return {mask == ~0u ? fmt::format("{} r{}.x\n", head, a)
                        : fmt::format("and r9.x, r{}.x, l({})\n{} r9.x\n", a, mask, head),
            [=](const Thread& thread) { return ((thread.r[a] & mask) != 0) == nonzero; }};
  }

  Code jump(Then then) {
    const auto tested = test(then == Then::break_ ? "breakc" : "continuec");
    return {tested.first, [=](Thread& thread) { return tested.second(thread) ? then : Then::next; }};
  }

  Code branch(uint32_t depth, uint32_t exits) {
    const auto tested = test("if");
    const Code yes = block(depth, exits), no = block(depth, exits, below(2));
    return {tested.first + yes.text + "else\n" + no.text + "endif\n",
            [=](Thread& thread) { return (tested.second(thread) ? yes : no).run(thread); }};
  }

  // One of the cases may be the default instead.
  Code selection(uint32_t depth, uint32_t exits) {
    const uint32_t a = below(kRegisters), otherwise = below(8);
    std::vector<Code> cases(1 + below(7));
    std::string text = fmt::format("and r9.x, r{}.x, l(7)\nswitch r9.x\n", a);
    for (uint32_t each = 0; each < cases.size(); ++each) {
      cases[each] = block(depth / 2, std::max(exits, 1u));
      text += (each == otherwise ? "default\n" : fmt::format("case l({})\n", each)) + cases[each].text + "break\n";
    }
    return {text + "endswitch\n", [=](Thread& thread) {
              const uint32_t chosen = (thread.r[a] & 7) < cases.size() ? thread.r[a] & 7 : otherwise;
              const bool continues = chosen < cases.size() && cases[chosen].run(thread) == Then::continue_;
              return continues ? Then::continue_ : Then::next;
            }};
  }

  Code loop(uint32_t depth) {
    const uint32_t a = below(kRegisters);
    const Code body = block(depth, 2, 4);
    return {fmt::format("and r{0}.x, r{1}.x, l(3)\nloop\nbreakc_z r{0}.x\niadd r{0}.x, r{0}.x, l(-1)\n{2}endloop\n",
                        kRegisters + depth, a, body.text),
            [=](Thread& thread) {
              for (uint32_t turns = thread.r[a] & 3; turns != 0 && body.run(thread) != Then::break_;) --turns;
              return Then::next;
            }};
  }

  std::mt19937 random_;
};

class ShortBranches : public DeviceTest {};
SM5_ON_EVERY_DEVICE(ShortBranches);

TEST_P(ShortBranches, GiveEachThreadItsOwnResults) {
  Device tested = make_device(GetParam(), {});
  for (uint32_t seed = 0; seed < (on_cpu() ? 1000u : 8u); ++seed) {
    const Code code = Nest(seed).block(3, 0, 12);
    const std::string listing = compute_listing({kThreads, 1, 1}, "dcl_uav_structured u0, 20",
                                                fmt::format(R"(
      mov r0.x, tid; ushr r1.x, tid, l(3); imul null, r2.x, tid, l(37); mov r3.x, l(2)
      {}
      mov r0.y, r1.x; mov r0.z, r2.x; mov r0.w, r3.x; store_structured u0.xyzw, tid, l(0), r0.xyzw)",
                                                            code.text));
    Words expected;
    for (uint32_t id = 0; id < kThreads; ++id) {
      Thread thread{{id, id >> 3, id * 37, 2}};
      code.run(thread);
      expected.insert(expected.end(), thread.r.begin(), thread.r.end());
      expected.push_back(thread.stored);
    }
    EXPECT_WORDS(launch(tested, compile(listing), {1}, {{"u0", Words(expected.size()), 20}}).at("u0"), expected);
    ASSERT_FALSE(HasFailure()) << listing;
  }
}

}  // namespace
}  // namespace sm5::test
