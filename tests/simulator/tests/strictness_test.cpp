#include <set>

#include "tests/simulator/tests/fixture.hpp"

namespace simulator {
namespace {

using testing::HasSubstr;
using Strictness = SimulatorTest;

TEST_F(Strictness, UnknownInstructionsFailTheLoad) {
  for (const char* code : {"frob.b32 %r1, %r1;", "add.frob.s32 %r1, 1, 2;", "add.s32 %r1, 1;", "add.s32 %r1, 1, 2, 3;",
                           "mov.b32 %r8, 0;", "bra nowhere;", "mul.s32 %r1, 1, 2;", "add.s32 %r1 1;"}) {
    EXPECT_EQ(try_load(ptx_kernel(code)), cudaErrorInvalidPtx) << code;
    EXPECT_THAT(last_diagnostic(), HasSubstr("line 2"));
  }
}

TEST_F(Strictness, TruncatedModulesAreRefused) {
  const std::string ptx = ptx_kernel("ld.v2.u32 {%r1, %r2}, [%out+8];");
  for (size_t size = ptx.find(".entry"); size < ptx.size(); size += 7) {
    EXPECT_EQ(try_load(ptx.substr(0, size)), cudaErrorInvalidPtx) << size;
  }
}

TEST_F(Strictness, CubinsAreRefused) { EXPECT_EQ(try_load("\177ELF"), cudaErrorNoKernelImageForDevice); }

TEST_F(Strictness, AccessesStayWithinTheirVariable) {
  EXPECT_EQ(fault_of("st.global.u32 [%out+12], 0;"), cudaSuccess);
  for (const char* code :
       {"st.global.u32 [%out+16], 0;", "ld.global.u8 %r1, [%out+-1];", "red.add.u32 [%out+4096], 1;",
        "ld.u32 %r1, [0];", "ld.param.u32 %r1, [pointer+8];", ".local .b32 a[3]; st.local.u32 [a+12], 0;",
        ".shared .b32 a; .shared .b32 b; st.shared.u32 [a], 0; st.shared.u32 [b+-4], 0;"}) {
    EXPECT_EQ(fault_of(code), cudaErrorIllegalAddress) << code;
  }
}

TEST_F(Strictness, AccessesAreAligned) {
  EXPECT_EQ(fault_of("ld.global.u32 %r1, [%out+2];"), cudaErrorMisalignedAddress);
  EXPECT_EQ(fault_of("ld.global.v2.u32 {%r1, %r2}, [%out+4];"), cudaErrorMisalignedAddress);
  EXPECT_EQ(fault_of(".shared .align 4 .b8 s[16]; ld.shared.u64 %d1, [s];"), cudaErrorMisalignedAddress);
}

TEST_F(Strictness, LocalMemoryHasNoAtomics) {
  EXPECT_EQ(fault_of(".local .b32 a; cvta.local.u64 %d1, a; red.add.u32 [%d1], 1;"), cudaErrorInvalidAddressSpace);
}

TEST_F(Strictness, FaultsAreLateStickyAndDescribed) {
  EXPECT_EQ(fault_of("st.global.u32 [%mine], 0;", 5), cudaErrorIllegalAddress);
  EXPECT_THAT(last_diagnostic(), HasSubstr("PTX line 2, block (0,0,0), thread (4,0,0)"));
  void* memory = nullptr;
  EXPECT_EQ(cudaGetLastError(), cudaErrorIllegalAddress);
  EXPECT_EQ(cudaMalloc(&memory, 4), cudaErrorIllegalAddress);
  reset();
  EXPECT_EQ(cudaDeviceSynchronize(), cudaSuccess);
}

TEST_F(Strictness, FreedMemoryFaults) {
  void* memory = nullptr;
  ASSERT_EQ(cudaMalloc(&memory, 4), cudaSuccess);
  ASSERT_EQ(cudaFree(memory), cudaSuccess);
  EXPECT_EQ(cudaFree(memory), cudaErrorInvalidValue);
  upload({0});
  ASSERT_EQ(launch(load(ptx_kernel("st.u32 [%out], 0;")), 1, 1, memory), cudaSuccess);
  EXPECT_EQ(cudaDeviceSynchronize(), cudaErrorIllegalAddress);
}

TEST_F(Strictness, TheHostCannotDereferenceDeviceMemory) {
  volatile uint32_t* memory = upload({0});
  EXPECT_DEATH(*memory = 1, "");
}

TEST_F(Strictness, LaunchLimits) {
  const void* kernel = load(ptx_kernel(""));
  EXPECT_EQ(launch(kernel, {1, 65535}, 1, nullptr), cudaSuccess);
  EXPECT_EQ(launch(kernel, 1, {4, 4, 64}, nullptr), cudaSuccess);
  EXPECT_EQ(launch(kernel, {1, 65536}, 1, nullptr), cudaErrorInvalidConfiguration);
  EXPECT_EQ(launch(kernel, 0, 1, nullptr), cudaErrorInvalidConfiguration);
  EXPECT_EQ(launch(kernel, 1, {33, 32}, nullptr), cudaErrorInvalidConfiguration);
  EXPECT_EQ(launch(kernel, 1, {1, 1, 65}, nullptr), cudaErrorInvalidConfiguration);
  EXPECT_EQ(cudaGetLastError(), cudaErrorInvalidConfiguration);
  EXPECT_EQ(cudaGetLastError(), cudaSuccess);
  const void* bounded = load(compile("extern \"C\" __global__ void __launch_bounds__(64) k(int*) {}"));
  EXPECT_EQ(launch(bounded, 1, 65, nullptr), cudaErrorInvalidValue);
  EXPECT_EQ(try_load(ptx_kernel(".shared .b8 s[49153]; st.shared.u8 [s], 0;")), cudaErrorInvalidPtx);
}

TEST_F(Strictness, UnwrittenStorageHoldsGarbage) {
  const auto distinct = [](const Words& words) { return std::set(words.begin(), words.end()).size(); };
  for (const std::string read :
       {"", ".local .b32 a; ld.local.u32 %r1, [a];",
        ".shared .b32 s[32]; mov.u32 %r2, s; mad.lo.u32 %r2, %r0, 4, %r2; ld.shared.u32 %r1, [%r2];"}) {
    EXPECT_GT(distinct(run(ptx_kernel(read + "st.u32 [%mine], %r1;"), 1, 32, Words(32))), 16U) << read;
  }
  void* memory = nullptr;
  ASSERT_EQ(cudaMalloc(&memory, 128), cudaSuccess);
  EXPECT_GT(distinct(download(static_cast<uint32_t*>(memory), 32)), 16U);
  EXPECT_EQ(cudaFree(memory), cudaSuccess);
}

TEST_F(Strictness, ABlockMeetsAtOneBarrier) {
  EXPECT_EQ(fault_of("setp.eq.u32 %p0, %r0, 0; @%p0 bar.sync 0; @!%p0 bar.sync 0;", 2), cudaErrorLaunchFailure);
  EXPECT_THAT(last_diagnostic(), HasSubstr("different barrier"));
  EXPECT_EQ(fault_of("setp.eq.u32 %p0, %r0, 0; @%p0 barrier.sync 0; @!%p0 barrier.sync 0;", 2), cudaSuccess);
  EXPECT_EQ(fault_of("setp.lt.u32 %p0, %r0, 40; @%p0 exit; bar.sync 0; bar.warp.sync -1;", 64), cudaSuccess);
}

TEST_F(Strictness, WarpInstructionsHonourTheirMasks) {
  EXPECT_EQ(fault_of("bar.warp.sync 1;", 2), cudaErrorIllegalInstruction);
  EXPECT_EQ(fault_of("setp.eq.u32 %p0, %r0, 0; @%p0 bar.warp.sync 3; bar.sync 0;", 2), cudaErrorLaunchFailure);
  EXPECT_THAT(last_diagnostic(), HasSubstr("deadlock"));
}

TEST_F(Strictness, IndexedBranchesStayInTheirTable) {
  EXPECT_EQ(fault_of("t: .branchtargets a; brx.idx %r0, t; a:", 2), cudaErrorInvalidPc);
}

}  // namespace
}  // namespace simulator
