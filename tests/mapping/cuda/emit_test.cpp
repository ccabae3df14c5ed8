// The text that the emitter writes. What it does when run is tested in tests/devices.
#include "mapping/cuda/emit.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cstdlib>
#include <fstream>
#include <sstream>

#include "mapping/listing/assemble.hpp"
#include "mapping/read.hpp"

namespace sm5::detail {
namespace {

using testing::HasSubstr;
using testing::Not;

std::string contents(const std::string& path) {
  std::stringstream text;
  text << std::ifstream(path, std::ios::binary).rdbuf();
  return text.str();
}

Program corpus_program(const std::string& name) {
  const std::string bytes = contents(SM5_SOURCE_DIR "/tests/corpus/" + name + ".dxbc");
  return read_program(std::as_bytes(std::span(bytes)), name);
}

std::string emitted(const std::string& body) {
  return emit_cuda(read_program(assemble("cs_5_0\ndcl_thread_group 64, 1, 1\n" + body, "test"), "test"));
}

// SM5_UPDATE_GOLDEN=1 rewrites the file, to be reviewed as a diff.
TEST(Emit, MatchesTheGoldenFile) {
  const std::string path = SM5_SOURCE_DIR "/tests/mapping/cuda/last_group_finishes.golden";
  const std::string source = emit_cuda(corpus_program("atomics/last_group_finishes"));
  if (std::getenv("SM5_UPDATE_GOLDEN") != nullptr) std::ofstream(path, std::ios::binary) << source;
  EXPECT_EQ(source, contents(path));
}

TEST(Emit, NamesFromTheFileCannotBecomeCode) {
  Program program = corpus_program("bench/and_scatter");
  program.file = "x\n#error file";
  program.declarations.resources[0].name = "a;\n#error b */ \\";
  const std::string source = emit_cuda(program);
  EXPECT_THAT(source, HasSubstr("t0_a_error_b"));
  EXPECT_THAT(source, Not(HasSubstr("#error")));
}

TEST(Emit, IncludesOnlyWhatTheShaderUses) {
  const std::string source = emit_cuda(corpus_program("bench/and_scatter"));
  EXPECT_THAT(source, HasSubstr("atomics.cuh"));
  EXPECT_THAT(source, Not(HasSubstr("float.cuh")));
}

TEST(Emit, AnArrayHasOnlyTheComponentsThatAreWritten) {
  EXPECT_THAT(emitted("dcl_indexableTemp x0[9], 4\nmov x0[r0.x].y, x0[1].w"), HasSubstr("IndexableTemp<9, 2>"));
}

TEST(Emit, SharedMemoryIsZeroedUnlessItIsOverwrittenFirst) {
  const auto zeroes = [](const std::string& declaration, const std::string& body) {
    return emitted("dcl_tgsm_structured g0, " + declaration + "\n" + body).find("zero_shared") != std::string::npos;
  };
  const std::string store = "store_structured g0.x, vThreadIDInGroupFlattened.x, l(0), l(1)\n", sync = "sync_g_t\n";
  EXPECT_FALSE(zeroes("4, 64", store + sync));
  EXPECT_TRUE(zeroes("4, 65", store + sync));
  EXPECT_TRUE(zeroes("8, 64", store + sync));
  EXPECT_TRUE(zeroes("4, 64", "retc_z vThreadID.x\n" + store + sync));
  EXPECT_TRUE(zeroes("4, 64", store + "ld_structured r0.x, l(0), l(0), g0.x\n" + sync));
}

TEST(Emit, OnlyCertainStoresOverwriteSharedMemory) {
  const auto zeroes = [](const std::string& body) {
    return emitted("dcl_tgsm_raw g0, 128\n" + body + "sync_g_t\n").find("zero_shared") != std::string::npos;
  };
  const std::string address = "ishl r0.x, vThreadIDInGroup.x, l(2)\n", store = "store_raw g0.x, r0.x, l(1)\n";
  const auto below = [](int bound) { return "ult r0.y, vThreadIDInGroup.x, l(" + std::to_string(bound) + ")\n"; };
  EXPECT_FALSE(zeroes(address + store));
  EXPECT_FALSE(zeroes(below(32) + "if_nz r0.y\n" + address + store + "endif\n"));
  EXPECT_FALSE(zeroes(address + below(32) + "if_z r0.y\nmov r0.x, l(0)\nelse\n" + store + "endif\n"));
  EXPECT_FALSE(zeroes(address + "if_z vThreadID.x\nmov r0.y, l(0)\nendif\n" + store));
  EXPECT_TRUE(zeroes(address + below(31) + "if_nz r0.y\n" + store + "endif\n"));
  EXPECT_TRUE(zeroes(address + below(32) + "if_z r0.y\n" + store + "endif\n"));
  EXPECT_TRUE(zeroes(address + below(1) + "retc_nz r0.y\n" + store));
  EXPECT_TRUE(zeroes(address + "if_nz vThreadID.x\n" + store + "endif\n"));
  EXPECT_TRUE(zeroes(address + "if_z vThreadID.x\nmov r0.x, l(4)\nendif\n" + store));
  EXPECT_TRUE(zeroes(address + "utof r0.x, r0.x\n" + store));
  EXPECT_TRUE(zeroes("ishl r0.x, vThreadID.x, l(2)\n" + store));
  EXPECT_TRUE(zeroes(address + "atomic_iadd g0, r0.x, l(1)\n" + store));
}

TEST(Emit, OnlyALoopWithFewTurnsIsUnrolled) {
  const auto unrolls = [](const std::string& bound, const std::string& body) {
    return emitted("mov r0.x, vThreadIDInGroup.x\nloop\nuge r0.y, r0.x, " + bound + "\nbreakc_nz r0.y\n" + body +
                   "\niadd r0.x, r0.x, l(64)\nendloop")
               .find("#pragma unroll") != std::string::npos;
  };
  EXPECT_TRUE(unrolls("l(512)", "mov r0.z, r0.x"));
  EXPECT_FALSE(unrolls("l(513)", "mov r0.z, r0.x"));
  EXPECT_FALSE(unrolls("vThreadID.x", "mov r0.z, r0.x"));
  EXPECT_FALSE(unrolls("l(512)", "mov r0.x, r0.z"));
  EXPECT_FALSE(unrolls("l(512)", "continuec_z r0.z"));
}

TEST(Emit, AccessesAreWideWhereTheStrideAllows) {
  const std::string copy =
      "\nld_structured r0.xyzw, l(0), l(0), u0.xyzw\nstore_structured u0.xyzw, l(1), l(0), r0.xyzw";
  EXPECT_THAT(emitted("dcl_uav_structured u0, 32" + copy),
              testing::AllOf(HasSubstr("ld_structured_wide"), HasSubstr("store_structured_wide")));
  EXPECT_THAT(emitted("dcl_uav_structured u0, 20" + copy), Not(HasSubstr("_wide")));
  EXPECT_THAT(emitted("dcl_uav_structured_glc u0, 32" + copy), Not(HasSubstr("_wide")));
}

// The simulator's memory is sequentially consistent, so no run would miss a fence.
TEST(Emit, FencesReachAsFarAsDirect3DsDo) {
  EXPECT_THAT(emitted("dcl_uav_raw_glc u0\nsync_uglobal"), HasSubstr("__threadfence();"));
  EXPECT_THAT(emitted("dcl_uav_raw_glc u0\nsync_uglobal_t"),
              testing::ContainsRegex("__threadfence\\(\\);.*__syncthreads"));
  EXPECT_THAT(emitted("dcl_uav_raw_glc u0\nsync_ugroup"), HasSubstr("__threadfence_block();"));
  EXPECT_THAT(emitted("dcl_uav_raw u0\nsync_uglobal"), HasSubstr("__threadfence_block();"));
  EXPECT_THAT(emitted("dcl_uav_raw_glc u0\nld_raw r0.x, l(0), u0.x"), HasSubstr("Memory::coherent"));
}

}  // namespace
}  // namespace sm5::detail
