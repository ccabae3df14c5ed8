// Raw and structured loads and stores, against a model of D3D11.3 22.4.10 to 22.4.13.
#include <algorithm>
#include <numeric>

#include "tests/devices/fixture/device_test.hpp"
#include "tests/devices/memories.hpp"

namespace sm5::test {
namespace {

constexpr uint32_t kThreads = 21;
constexpr uint32_t kUnwritten = 77;

struct Access {
  bool stores;
  std::string mask;
  std::string swizzle;
};

// How threads' addresses relate. Consecutive ones touch without overlapping.
enum class Spread { same, consecutive, reversed };

struct Form {
  Access access;
  Spread spread;
};

uint32_t component(char letter) { return uint32_t(std::string_view("xyzw").find(letter)); }

std::vector<Form> forms(const TestMemory& memory) {
  const std::vector<Access> accesses = {
      {false, "x", "xxxx"}, {false, "xyzw", "xyzw"}, {false, "yw", "wywx"}, {false, "z", "xxzx"},
      {true, "x", "wwww"},  {true, "xy", "yxxx"},    {true, "xyz", "xyzx"}, {true, "xyzw", "wzyx"},
  };
  std::vector<Form> all;
  for (const Access& access : accesses) {
    if (access.stores && memory.name == "t0") continue;
    for (const Spread spread : {Spread::same, Spread::consecutive, Spread::reversed}) all.push_back({access, spread});
  }
  return all;
}

uint32_t step(const TestMemory& memory, const Form& form) {
  if (form.spread == Spread::same) return 0;
  const uint32_t forward = memory.stride != 0 ? 1 : uint32_t(form.access.mask.size()) * 4;
  return form.spread == Spread::consecutive ? forward : 0 - forward;
}

// cb0[0] holds the form's number and the first thread's address. Loads go to u1; stores write the address plus 1 to 4.
std::string listing(const TestMemory& memory) {
  std::string body = fmt::format("mov r0.xyzw, l({0}, {0}, {0}, {0}); switch cb0[0].x\n", kUnwritten);
  const char* kind = memory.stride != 0 ? "structured" : "raw";
  const char* address = memory.stride != 0 ? "r1.x, cb0[0].z" : "r1.x";
  uint32_t number = 0;
  for (const Form& form : forms(memory)) {
    add_line(body, "case l({})", number++);
    if (form.spread == Spread::same) {
      add_line(body, "mov r1.x, cb0[0].y");
    } else {
      add_line(body, "imad r1.x, tid, {}, cb0[0].y", literal({step(memory, form)}));
    }
    const auto& [stores, mask, swizzle] = form.access;
    if (stores) {
      add_line(body, "iadd r2.xyzw, r1.xxxx, l(1, 2, 3, 4)");
      add_line(body, "store_{} {}.{}, {}, r2.{}; break", kind, memory.name, mask, address, swizzle);
    } else {
      add_line(body, "ld_{} r0.{}, {}, {}.{}; break", kind, mask, address, memory.name, swizzle);
    }
  }
  return memory.listing(kThreads, "dcl_constantbuffer CB0[1], immediateIndexed; dcl_uav_structured u1, 16",
                        body + "endswitch; store_structured u1.xyzw, tid, l(0), r0.xyzw");
}

// A raw access is checked word by word, a structured one as a whole.
void model(const TestMemory& memory, const Access& access, Address address, Words& contents, uint32_t* loaded) {
  const auto word_of = [&](char letter) {
    return memory.word_at(address, component(access.stores ? letter : access.swizzle[component(letter)]));
  };
  const bool dropped =
      memory.stride != 0 && std::ranges::any_of(access.mask, [&](char letter) { return !word_of(letter); });
  for (const char letter : access.mask) {
    const bool inside = !dropped && word_of(letter);
    if (!access.stores) {
      loaded[component(letter)] = inside ? contents[*word_of(letter)] : 0;
    } else if (inside) {
      contents[*word_of(letter)] = address.x + 1 + component(access.swizzle[component(letter)]);
    }
  }
}

void expect_model(Device& device, const Shader& shader, const TestMemory& memory) {
  Words initial(TestMemory::kWords);
  std::iota(initial.begin(), initial.end(), 0x7f800001);  // as floats, signalling NaNs
  uint32_t number = 0;
  for (const Form& form : forms(memory)) {
    for (const Address first : memory.edge_addresses()) {
      SCOPED_TRACE(fmt::format("{} .{} .{} from ({:#x}, {:#x}) in steps of {}", form.access.stores ? "store" : "load",
                               form.access.mask, form.access.swizzle, first.x, first.y, int32_t(step(memory, form))));
      Words contents = initial;
      Words loaded(kThreads * 4, kUnwritten);
      for (uint32_t thread = 0; thread < kThreads; ++thread) {
        model(memory, form.access, {first.x + thread * step(memory, form), first.y}, contents, &loaded[thread * 4]);
      }
      const Outcome outcome =
          launch(device, shader, {},
                 {memory.slot(initial), {"u1", Words(kThreads * 4), 16}, {"cb0", {number, first.x, first.y, 0}}});
      ASSERT_WORDS(outcome.at("u1"), loaded);
      if (memory.name != "t0") {
        ASSERT_WORDS(outcome.at("u0"), contents);
      }
    }
    ++number;
  }
}

class LoadsAndStores : public DeviceTest {
 protected:
  void check(const TestMemory& memory) { expect_model(device(), compile(listing(memory)), memory); }
};
SM5_ON_EVERY_DEVICE(LoadsAndStores);

TEST_P(LoadsAndStores, RawInput) { check({"t0"}); }
TEST_P(LoadsAndStores, RawUav) { check({"u0"}); }
TEST_P(LoadsAndStores, RawShared) { check({"g1"}); }
TEST_P(LoadsAndStores, StructuredInput) { check({"t0", 20}); }
TEST_P(LoadsAndStores, StructuredUav) { check({"u0", 20}); }
TEST_P(LoadsAndStores, StructuredUavOfSingleWords) { check({"u0", 4}); }
TEST_P(LoadsAndStores, StructuredShared) { check({"g1", 20}); }

}  // namespace
}  // namespace sm5::test
