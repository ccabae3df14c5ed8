// Masks, swizzles, aliasing and the registers that a shader indexes.
#include <bit>
#include <numeric>

#include "tests/devices/fixture/device_test.hpp"

namespace sm5::test {
namespace {

SM5_DEVICE_SUITE(Operands);

constexpr uint32_t kTrue = ~0u;

Words floats(float x, float y, float z, float w) {
  return {std::bit_cast<uint32_t>(x), std::bit_cast<uint32_t>(y), std::bit_cast<uint32_t>(z),
          std::bit_cast<uint32_t>(w)};
}

Words doubles(double a, double b) {
  const auto words = std::bit_cast<std::array<uint32_t, 4>>(std::array{a, b});
  return {words.begin(), words.end()};
}

struct Snippet {
  Words r0;
  std::string code;
  Words expected_r0;
};

constexpr uint32_t kThreads = 11;

// Runs each snippet from a literal r0, from a uniform one and from a per-thread one. t7 is all zeros.
std::string snippet_listing(const std::string& declarations, const std::vector<Snippet>& snippets) {
  std::string body = "mov r7.x, l(0); ld_raw r7.y, l(0), t7.xxxx; ld_raw r7.z, tid, t7.xxxx\n";
  size_t row = 0;
  for (const Snippet& snippet : snippets) {
    for (const char* zero : {"xxxx", "yyyy", "zzzz"}) {
      add_line(body, "xor r0.xyzw, {}, r7.{}; {}", literal(snippet.r0), zero, snippet.code);
      add_line(body, "iadd r7.w, tid, l({}); store_structured u7.xyzw, r7.w, l(0), r0.xyzw", row++ * kThreads);
    }
  }
  return compute_listing({kThreads, 1, 1}, declarations + "; dcl_resource_raw t7; dcl_uav_structured u7, 16", body);
}

void expect_snippets(Device& device, const Shader& shader, const std::vector<Snippet>& snippets,
                     std::vector<Slot> slots = {}) {
  constexpr size_t kRows = 3 * kThreads;
  slots.push_back({"t7", Words(kThreads)});
  slots.push_back({"u7", Words(snippets.size() * kRows * 4), 16});
  const Words results = launch(device, shader, {}, slots).at("u7");
  for (size_t i = 0; i < snippets.size(); ++i) {
    Words expected;
    for (size_t word = 0; word < kRows * 4; ++word) expected.push_back(snippets[i].expected_r0[word % 4]);
    const uint32_t* first = &results[i * kRows * 4];
    EXPECT_WORDS(Words(first, first + kRows * 4), expected) << snippets[i].code << " on " << literal(snippets[i].r0);
  }
}

TEST_P(Operands, AreAllReadBeforeAnyIsWritten) {
  const std::vector<Snippet> snippets = {
      {{1, 2, 3, 4}, "mov r0.xy, r0.yxyy", {2, 1, 3, 4}},
      {{1, 2, 3, 4}, "mov r0.xyzw, r0.yzwx", {2, 3, 4, 1}},
      {{1, 2, 3, 4}, "mov r0.zw, r0.wwxy", {1, 2, 1, 2}},
      {{1, 2, 3, 4}, "mov r1.x, r0.x; mov r0.x, r0.y; mov r0.y, r1.x", {2, 1, 3, 4}},
      {{1, 2, 3, 4}, "iadd r0.xyzw, r0.wzyx, -r0.xxyy", {3, 2, 0, kTrue}},
      {{0, 2, 3, 4}, "movc r0.xyz, r0.yxxx, r0.wwww, r0.zxyy", {4, 0, 2, 4}},
      {{0, 2, 3, 4}, "swapc r0.x, r0.y, r0.zzzz, r0.xxxx, r0.yyyy", {2, 0, 3, 4}},
      {{0, 2, 3, 4}, "swapc r0.xy, r0.zw, r0.xyxy, r0.zzzz, r0.wwww", {3, 4, 4, 3}},
      {{17, 5, 23, 4}, "udiv r0.x, r0.y, r0.xxxx, r0.yyyy", {3, 2, 23, 4}},
      {{17, 5, 23, 4}, "udiv r0.yw, r0.xz, r0.xzzx, r0.ywwy", {2, 5, 3, 3}},
      {{17, 5, 23, 4}, "udiv null, r0.x, r0.x, r0.y; udiv r0.z, null, r0.z, r0.w", {2, 5, 5, 4}},
      {{kTrue, 5, 0, 0}, "umul r0.x, r0.y, r0.xxxx, r0.yyyy", {4, 0u - 5, 0, 0}},
      {{kTrue, 5, 0, 0}, "imul r0.z, null, r0.x, r0.y; imul null, r0.w, r0.x, r0.y", {kTrue, 5, kTrue, 0u - 5}},
      {{kTrue, 5, 0, 0}, "uaddc r0.x, r0.y, r0.xxxx, r0.yyyy", {4, 1, 0, 0}},
      {{3, 5, 0, 0}, "usubb r0.y, r0.x, r0.xxxx, r0.yyyy", {1, 0u - 2, 0, 0}},
      {floats(0, 0, 7, 7), "sincos r0.y, r0.x, r0.xyxx", floats(1, 0, 7, 7)},
      {floats(1, 2, 3, 4), "dp3 r0.xyw, r0.xyzx, r0.wzyy", floats(16, 16, 3, 16)},
      {floats(1, -2, 3, 4), "mad_sat r0.xz, -r0.zzxx, l(0.25, 0, -0.5, 0), |r0.xxyy|", floats(0.25, -2, 1, 4)},
  };
  expect_snippets(device(), compile(snippet_listing("", snippets)), snippets);
}

TEST_P(Operands, HoldDoublesInPairs) {
  const Words pair = doubles(1.5, -4);
  const std::vector<Snippet> snippets = {
      {pair, "dmov r0.xyzw, r0.zwxy", doubles(-4, 1.5)},
      {pair, "dmov r0.zw, -r0.xyxy", doubles(1.5, -1.5)},
      {pair, "dadd r0.xyzw, r0.zwxy, |r0.zwzw|", doubles(0, 5.5)},
      {pair, "dmul r0.zw, r0.xyzw, d(3.0l, 2.0l)", doubles(1.5, -8)},
      {pair, "dlt r0.z, r0.zwxy, r0.xyzw", {pair[0], pair[1], kTrue, pair[3]}},
      {pair, "dge r0.yw, r0.xyzw, r0.zwxy", {pair[0], kTrue, pair[2], 0}},
      {pair, "dtoi r0.zw, r0.xyzw", {pair[0], pair[1], 1, 0u - 4}},
      {pair, "dtof r0.xy, r0.zwxy; dtou r0.w, -r0.zwxy", {0xc0800000, 0x3fc00000, pair[2], 4}},
      {floats(1, 2, 3, 4), "ftod r0.xyzw, r0.wxyy", doubles(4, 1)},
      {{7, kTrue, 5, 6}, "itod r0.xyzw, r0.xyzw", doubles(7, -1)},
      {{0, 0, 5, 6}, "utod r0.zw, r0.zwxx", doubles(0, 6)},
      {{0, 1, 1, 0}, "dmovc r0.xyzw, r0.xyzw, d(1.0l, 2.0l), d(3.0l, 4.0l)", doubles(3, 2)},
      {{0, 0, 1, 0}, "dmovc r0.zw, r0.xzxx, d(1.0l, 2.0l), d(3.0l, 4.0l)", doubles(0, 2)},
  };
  expect_snippets(device(), compile(snippet_listing("", snippets)), snippets);
}

TEST_P(Operands, IndexConstantsAndReadZeroPastThem) {
  const std::string declarations =
      "dcl_immediateConstantBuffer { { 1, 2, 3, 4}, { 5, 6, 7, 8} }\n"
      "dcl_constantbuffer CB0[4], dynamicIndexed; dcl_constantbuffer CB3[4], immediateIndexed";
  const auto gather = [](const std::string& array) {
    return fmt::format("mov r0.x, {0}[r0.x + 0].x; mov r0.y, {0}[r0.y + 0].y; mov r0.zw, {0}[r0.z + 1].xxwz", array);
  };
  const std::vector<Snippet> snippets = {
      {{0, 3, 1, 0}, gather("cb0"), {100, 113, 111, 110}},
      {{15, 16, 15, 0}, gather("cb0"), {160, 0, 0, 0}},
      {{0x40000000, 0x10000000, kTrue, 0}, gather("cb0"), {0, 0, 103, 102}},
      {{1, 0, 0, 0}, gather("icb"), {5, 2, 8, 7}},
      {{2, 0x40000000, 1, 0}, gather("icb"), {0, 0, 0, 0}},
      {{1, 0, 0, 0}, "mov r0.xyzw, cb0[r0.x + 0].wzyx", {107, 106, 105, 104}},
      {{9, 9, 9, 9}, "mov r0.xy, cb3[0].wxxx; mov r0.z, cb3[1].x", {4, 1, 0, 9}},
  };
  Words constants(64);
  std::iota(constants.begin(), constants.end(), 100);
  expect_snippets(device(), compile(snippet_listing(declarations, snippets)), snippets,
                  {{"cb0", constants}, {"cb3", {1, 2, 3, 4}}});
}

TEST_P(Operands, IndexTemporariesAndDropWritesPastThem) {
  const std::string declarations = "dcl_indexableTemp x0[2], 4; dcl_indexableTemp x1[3], 1; dcl_indexableTemp x2[2], 4";
  const std::string write_and_read = R"(
    mov x1[0].x, l(10); mov x1[1].x, l(11); mov x1[2].x, l(12); mov x1[r0.x + 1].x, l(99)
    mov r0.w, x1[r0.x + 1].x; mov r0.x, x1[0].x; mov r0.y, x1[1].x; mov r0.z, x1[2].x)";
  const std::vector<Snippet> snippets = {
      {{1, 0, 0, 0}, write_and_read, {10, 11, 99, 99}},
      {{2, 0, 0, 0}, write_and_read, {10, 11, 12, 0}},
      {{kTrue, 0, 0, 0}, write_and_read, {99, 11, 12, 99}},
      {{kTrue - 1, 0, 0, 0}, write_and_read, {10, 11, 12, 0}},
      {{0x40000000, 0, 0, 0}, write_and_read, {10, 11, 12, 0}},
      {{1, 0, 9, 9}, "or r0.xyzw, x0[r0.x + 0].xyzw, x2[r0.y + 0].xyzw", {0, 0, 0, 0}},
      {{1, 2, 3, 4},
       "mov x0[1].xyzw, r0.xyzw; mov x0[r0.x + 0].xyw, x0[1].yxxz; mov r0.xyzw, x0[1].xyzw",
       {2, 1, 3, 3}},
      {{1, 7, 0, 0}, "udiv r0.x, x1[r0.x + 0].x, r0.y, l(3); mov r0.y, x1[1].x", {2, 1, 0, 0}},
  };
  expect_snippets(device(), compile(snippet_listing(declarations, snippets)), snippets);
}

TEST_P(Operands, ThatAreUnboundReadZeroAndDropWrites) {
  const std::string declarations = R"(
    dcl_constantbuffer CB0[2], dynamicIndexed
    dcl_resource_raw t0; dcl_resource_structured t1, 16; dcl_resource_buffer (float,float,float,float) t2
    dcl_uav_raw u0; dcl_uav_structured u1, 16; dcl_uav_typed_buffer (uint,uint,uint,uint) u2)";
  std::vector<Snippet> snippets;
  for (const char* code : {
           "or r0.xyzw, cb0[r0.x + 0].xyzw, cb0[1].xyzw",
           "ld_raw r0.xyzw, r0.x, t0.xyzw",
           "ld_structured r0.xyzw, r0.x, l(0), t1.xyzw",
           "ld r0.xyzw, r0.xxxx, t2.xyzw",
           "store_raw u0.xyzw, r0.x, r0.yyyy; ld_raw r0.xyzw, r0.x, u0.xyzw",
           "store_structured u1.xyzw, r0.x, l(0), r0.yyyy; ld_structured r0.xyzw, r0.x, l(0), u1.xyzw",
           "store_uav_typed u2.xyzw, r0.xxxx, r0.yyyy; ld_uav_typed r0.xyzw, r0.xxxx, u2.xyzw",
           "imm_atomic_iadd r0.y, u0, r0.x, r0.y; imm_atomic_exch r0.z, u2, r0.x, r0.z; imm_atomic_alloc r0.w, u1",
           "bufinfo r0.y, t0.xxxx; bufinfo r0.z, u1.xxxx; bufinfo r0.w, t2.xxxx",
       }) {
    snippets.push_back({{0, 5, 6, 7}, code, {0, 0, 0, 0}});
  }
  expect_snippets(device(), compile(snippet_listing(declarations, snippets)), snippets);
}

TEST_P(Operands, ThatAreResourcesSwizzleTheResult) {
  const std::string declarations = R"(
    dcl_resource_raw t0; dcl_resource_structured t1, 12; dcl_resource_buffer (uint,uint,uint,uint) t2
    dcl_uav_typed_buffer (uint,uint,uint,uint) u0)";
  const std::vector<Snippet> snippets = {
      {{0, 0, 0, 0}, "bufinfo r0.xw, t0.xyzw; bufinfo r0.y, t1.xyzw; bufinfo r0.z, t2.xyzw", {24, 2, 3, 24}},
      {{4, 0, 0, 0}, "ld_raw r0.xy, r0.x, t0.xyxx", {2, 3, 0, 0}},
      {{1, 0, 0, 0}, "ld_structured r0.xy, r0.x, l(4), t1.yxxx", {6, 5, 0, 0}},
      {{2, 0, 0, 0}, "ld r0.xyz, r0.xxxx, t2.xyww", {5, 6, 1, 0}},
      {{9, 0, 0, 0}, "ld_uav_typed r0.xy, r0.xxxx, u0.xwxx", {0, 1, 0, 0}},
      {{1, 9, 9, 9}, "ld r0.xy, r0.xyzw, t2.xyzw", {3, 4, 9, 9}},
  };
  const Words data = {1, 2, 3, 4, 5, 6};
  expect_snippets(
      device(), compile(snippet_listing(declarations, snippets)), snippets,
      {{"t0", data}, {"t1", data, 12}, {"t2", data, 0, Format::R32G32_UINT}, {"u0", data, 0, Format::R32_UINT}});
}

}  // namespace
}  // namespace sm5::test
