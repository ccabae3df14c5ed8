// Each atomic is one PTX instruction in its state space, with no loop, generic address or local memory.
#include <gmock/gmock.h>

#include <algorithm>
#include <map>
#include <set>
#include <sstream>
#include <utility>

#include "tests/devices/fixture/listing.hpp"
#include "tests/kernels/nvrtc_testing.hpp"

namespace sm5::test {
namespace {

using Names = std::vector<std::string>;

// A branch backward need not be one: the compiler also lays out cold blocks that way.
bool has_loop(const std::string& ptx) {
  std::map<std::string, std::set<std::string>> successors;
  std::string block;
  std::istringstream lines(ptx);
  for (std::string line; std::getline(lines, line);) {
    std::istringstream words(line);
    std::string opcode, operand;
    words >> opcode;
    const bool guarded = opcode.starts_with('@');
    if (guarded) words >> opcode;
    words >> operand;
    if (opcode.ends_with(':')) {
      opcode.back() = ';';
      successors[std::exchange(block, opcode)].insert(opcode);
    }
    if (opcode.starts_with("bra")) successors[block].insert(operand);
    if (!guarded && (opcode.starts_with("bra") || opcode == "ret;")) block.clear();
  }
  // What is left after removing every block that leads nowhere is a cycle.
  const auto leads_nowhere = [&](const auto& entry) {
    return std::ranges::none_of(entry.second, [&](const std::string& next) { return successors.contains(next); });
  };
  while (std::erase_if(successors, leads_nowhere) != 0) {
  }
  return !successors.empty();
}

TEST(Loops, AreToldFromBackwardBranches) {
  EXPECT_TRUE(has_loop("A:\nadd;\nB:\n@p bra A;\nret;"));
  EXPECT_FALSE(has_loop("bra B;\nA:\nret;\nB:\nbra A;"));
}

// As "global.add.u32", whether atom or red. A loop, a call or an access in no state space fails the test.
Names atomics_in(const std::string& ptx) {
  EXPECT_THAT(ptx, testing::Not(testing::HasSubstr(".local")));
  Names atomics;
  EXPECT_FALSE(has_loop(ptx));
  std::istringstream lines(ptx);
  for (std::string line; std::getline(lines, line);) {
    std::istringstream words(line);
    std::string opcode, operand;
    words >> opcode;
    if (opcode.starts_with('@')) words >> opcode;
    words >> operand;
    const std::string family = opcode.substr(0, opcode.find('.'));
    if (family == "atom" || family == "red") atomics.push_back(opcode.substr(family.size() + 1));
    EXPECT_THAT(family, testing::Not(testing::AnyOf("call", "isspacep"))) << line;
    if (family == "ld" || family == "st") {
      EXPECT_THAT(opcode, testing::ContainsRegex("global|shared|param"));
    }
  }
  return atomics;
}

struct Operation {
  std::string_view hlsl, type, assembly, ptx;
};

constexpr std::array<Operation, 10> kOperations = {{
    {"Add", "uint", "iadd", "add.u32"},
    {"And", "uint", "and", "and.b32"},
    {"Or", "int", "or", "or.b32"},
    {"Xor", "uint", "xor", "xor.b32"},
    {"Min", "int", "imin", "min.s32"},
    {"Max", "int", "imax", "max.s32"},
    {"Min", "uint", "umin", "min.u32"},
    {"Max", "uint", "umax", "max.u32"},
    {"Exchange", "float", "exch", "exch.b32"},
    {"Compare", "uint", "cmp_exch", "cas.b32"},
}};

struct HlslPlace {
  std::string name;
  std::string parameter, declaration;  // of x, whose elements are T
  std::string call;                    // with {} for the function's name, up to the destination
  std::string space;                   // empty if it is the plain operation
};

std::string hlsl_kernel(const HlslPlace& place, const Operation& operation, bool returns, size_t number) {
  const bool compares = operation.hlsl == "Compare";
  const std::string name = fmt::format("Interlocked{}{}", operation.hlsl,
                                       !compares ? ""
                                       : returns ? "Exchange"
                                                 : "Store");
  return fmt::format(
      "namespace n{0} {{ using T = {1}; struct S {{ T a, b[3]; }};\n"
      "extern \"C\" __global__ void k{0}({2}, uint i, T v, T* out) {{ {3}; T old = v; {4}, {5}v{6}); *out = old; }} "
      "}}\n",
      number, operation.type, place.parameter, place.declaration, fmt::format(fmt::runtime(place.call), name),
      compares ? "i, " : "", returns ? ", old" : "");
}

class HlslAtomics : public testing::TestWithParam<HlslPlace> {};

TEST_P(HlslAtomics, AreOneInstructionEach) {
  const HlslPlace& place = GetParam();
  std::string source = "#include <sm5/hlsl.cuh>\nusing namespace sm5;\n";
  for (size_t i = 0; i < 2 * kOperations.size(); ++i) source += hlsl_kernel(place, kOperations[i / 2], i % 2 != 0, i);
  const std::string ptx = compile_cleanly(source);
  for (size_t i = 0; i < 2 * kOperations.size(); ++i) {
    const size_t start = ptx.find(fmt::format(".entry k{}(", i));
    ASSERT_NE(start, std::string::npos);
    const std::string kernel = ptx.substr(start, ptx.find(".entry", start + 1) - start);
    SCOPED_TRACE(kernel);
    const std::string expected = fmt::format("{}.{}", place.space, kOperations[i / 2].ptx);
    EXPECT_EQ(atomics_in(kernel), place.space.empty() ? Names{} : Names{expected});
  }
}

INSTANTIATE_TEST_SUITE_P(
    , HlslAtomics,
    testing::Values(HlslPlace{"raw", "RWByteAddressBuffer x", "", "x.{}(i", "global"},
                    HlslPlace{"structured", "RWStructuredBuffer<T> x", "", "{}(x[i]", "global"},
                    HlslPlace{"member", "RWStructuredBuffer<S> x", "", "{}(x[i].member(&S::b)[threadIdx.x]", "global"},
                    HlslPlace{"typed", "RWBuffer<T> x", "", "{}(x[i]", "global"},
                    HlslPlace{"coherent", "globallycoherent<RWBuffer<T>> x", "", "{}(x[i]", "global"},
                    HlslPlace{"pointer", "T* x", "", "{}(x[i]", "global"},
                    HlslPlace{"group_shared", "int", "__shared__ GroupShared<T, 8> x", "{}(x[i]", "shared"},
                    HlslPlace{"shared", "int", "__shared__ T x", "{}(x", "shared"},
                    HlslPlace{"shared_array", "int", "__shared__ T x[8]", "{}(x[i]", "shared"},
                    HlslPlace{"local", "T start", "T x = start", "{}(x", ""}),
    [](const auto& instance) { return instance.param.name; });

struct ShaderPlace {
  std::string name, declaration, operands, space;
};

class TranslatedAtomics : public testing::TestWithParam<ShaderPlace> {};

TEST_P(TranslatedAtomics, AreOneInstructionEach) {
  const ShaderPlace& place = GetParam();
  std::string body = "ld_raw r0.xyzw, l(0), u1.xyzw\n";
  Names expected;
  for (const Operation& operation : kOperations) {
    const bool compares = operation.assembly == "cmp_exch";
    const std::string operands = place.operands + (compares ? ", r0.w, r0.z" : ", r0.z");
    add_line(body, "imm_atomic_{} r0.z, {}", operation.assembly, operands);
    const bool has_plain_form = operation.assembly != "exch";
    if (has_plain_form) add_line(body, "atomic_{} {}", compares ? "cmp_store" : operation.assembly, operands);
    expected.insert(expected.end(), has_plain_form ? 2 : 1, fmt::format("{}.{}", place.space, operation.ptx));
  }
  body += "store_raw u1.x, l(0), r0.z";
  const Shader shader = assemble_shader(compute_listing({64, 1, 1}, place.declaration + "; dcl_uav_raw u1", body));
  EXPECT_THAT(atomics_in(shader.ptx(75)), testing::UnorderedElementsAreArray(expected));
}

INSTANTIATE_TEST_SUITE_P(
    , TranslatedAtomics,
    testing::Values(ShaderPlace{"raw", "dcl_uav_raw u0", "u0, r0.x", "global"},
                    ShaderPlace{"structured", "dcl_uav_structured u0, 8", "u0, r0.xyxx", "global"},
                    ShaderPlace{"typed", "dcl_uav_typed_buffer (uint,uint,uint,uint) u0", "u0, r0.x", "global"},
                    ShaderPlace{"shared_raw", "dcl_tgsm_raw g0, 64", "g0, r0.x", "shared"},
                    ShaderPlace{"shared_structured", "dcl_tgsm_structured g0, 8, 8", "g0, r0.xyxx", "shared"}),
    [](const auto& instance) { return instance.param.name; });

TEST(CounterAtomics, AreOneInstructionEach) {
  const Names two(2, "global.add.u32");
  EXPECT_EQ(atomics_in(compile_cleanly(R"(#include <sm5/hlsl.cuh>
    __global__ void move(sm5::ConsumeStructuredBuffer<int> from, sm5::AppendStructuredBuffer<int> to) {
      to.Append(from.Consume());
    })")),
            two);
  const Shader shader = assemble_shader(compute_listing(
      {64, 1, 1}, "dcl_uav_structured u0, 4; dcl_uav_structured u1, 4",
      "imm_atomic_alloc r0.x, u0; imm_atomic_consume r0.y, u1; store_structured u0.x, r0.x, l(0), r0.y"));
  EXPECT_EQ(atomics_in(shader.ptx(75)), two);
}

}  // namespace
}  // namespace sm5::test
