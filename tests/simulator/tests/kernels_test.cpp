// Whole kernels, most of them as NVRTC compiles them.
#include "tests/simulator/tests/fixture.hpp"

namespace simulator {
namespace {

using testing::Each;
using testing::ElementsAre;
using Kernels = SimulatorTest;

std::string cuda_kernel(const std::string& body, const std::string& declarations = "") {
  return compile(declarations + "extern \"C\" __global__ void k(unsigned* out) { const unsigned t = threadIdx.x;" +
                 body + "}");
}

TEST_F(Kernels, NonAtomicUpdatesAreLostWithinAndBetweenBlocks) {
  const std::string ptx = cuda_kernel("++out[0]; atomicAdd(out + 1, 1);");
  for (const auto& [blocks, threads] : {std::pair{1, 256}, {256, 1}}) {
    EXPECT_THAT(run(ptx, blocks, threads, Words(2)), ElementsAre(testing::Lt(256U), 256U));
  }
}

TEST_F(Kernels, AMissingBarrierShows) {
  const auto exchange = [&](const std::string& barrier) {
    const std::string body = "__shared__ unsigned s[32]; s[t] = t;" + barrier + "out[t] = s[31 - t] + t;";
    return run(cuda_kernel(body), 1, 32, Words(32));
  };
  EXPECT_EQ(exchange("__syncthreads();"), Words(32, 31));
  EXPECT_EQ(exchange("__syncwarp();"), Words(32, 31));
  EXPECT_NE(exchange(""), Words(32, 31));
}

TEST_F(Kernels, TheSeedDecidesTheOrder) {
  const std::string ptx = cuda_kernel("out[t] = atomicAdd(out + 64, 1);");
  const auto order = [&](uint64_t seed) {
    set_seed(seed);
    return run(ptx, 1, 64, Words(65));
  };
  EXPECT_EQ(order(5), order(5));
  EXPECT_NE(order(5), order(6));
}

TEST_F(Kernels, SpinningThreadsMakeProgress) {
  const std::string ptx = cuda_kernel(R"(
    volatile unsigned* turn = out;
    while (*turn != blockIdx.x * blockDim.x + t) {}
    __threadfence();
    atomicAdd(out, 1);)");
  EXPECT_THAT(run(ptx, 20, 8, {0}), ElementsAre(160));
}

TEST_F(Kernels, TheTimerAdvances) {
  const std::string wait = "mov.u64 %d0, %globaltimer; a: mov.u64 %d1, %globaltimer; setp.le.u64 %p0, %d1, %d0;";
  EXPECT_THAT(run(ptx_kernel(wait + "@%p0 bra a; st.u32 [%out], 1;"), 1, 1, {0}), ElementsAre(1));
}

TEST_F(Kernels, EveryThreadOfAGridRunsOnce) {
  const std::string ptx = cuda_kernel(R"(
    const unsigned block = (blockIdx.z * gridDim.y + blockIdx.y) * gridDim.x + blockIdx.x;
    ++out[block * 105 + (threadIdx.z * blockDim.y + threadIdx.y) * blockDim.x + t];)");
  EXPECT_EQ(run(ptx, {2, 3, 4}, {3, 5, 7}, Words(24 * 105)), Words(24 * 105, 1));
}

TEST_F(Kernels, WarpInstructions) {
  const auto lanes = [&](const std::string& value) {
    return run(cuda_kernel("out[t] = " + value + ";"), 1, 4, Words(4));
  };
  EXPECT_THAT(lanes("__shfl_up_sync(15, t, 1, 2)"), ElementsAre(0, 0, 2, 2));
  EXPECT_THAT(lanes("__shfl_down_sync(15, t, 1, 4)"), ElementsAre(1, 2, 3, 3));
  EXPECT_THAT(lanes("__shfl_xor_sync(15, t, 3)"), ElementsAre(3, 2, 1, 0));
  EXPECT_THAT(lanes("__shfl_sync(15, t, 1, 2)"), ElementsAre(1, 1, 3, 3));
  EXPECT_THAT(lanes("__ballot_sync(t < 2 ? 3 : 12, t != 2)"), ElementsAre(3, 3, 8, 8));
  EXPECT_THAT(lanes("__all_sync(15, t) + 2 * __any_sync(15, t)"), Each(2));
  EXPECT_THAT(lanes("__match_any_sync(15, t & 1)"), ElementsAre(5, 10, 5, 10));
  EXPECT_THAT(lanes("__reduce_add_sync(15, t)"), Each(6));
  EXPECT_THAT(lanes("__reduce_min_sync(15, int(t) - 2)"), Each(0xfffffffe));
  EXPECT_THAT(lanes("__syncthreads_count(t) + 8 * __syncthreads_and(t) + 16 * __syncthreads_or(t)"), Each(19));
}

TEST_F(Kernels, LanesConvergeOftenButNotAlways) {
  const std::string ptx = cuda_kernel(R"(
    const unsigned mask = __activemask();
    if (t % 32 == __ffs(mask) - 1) atomicAdd(out + (mask == ~0u), __popc(__ballot_sync(mask, 1)));
    else __ballot_sync(mask, 1);)");
  const Words lanes = run(ptx, 8, 256, Words(2));
  EXPECT_THAT(lanes, Each(testing::Gt(0U)));
  EXPECT_EQ(lanes[0] + lanes[1], 2048U);
}

TEST_F(Kernels, CallsStructuresAndModuleVariables) {
  const void* kernel = load(compile(R"(
    struct Arguments { unsigned* out; unsigned values[3]; };
    struct Pair { unsigned sum; signed char tag; };
    __constant__ unsigned table[4] = {100, 200};
    __device__ unsigned bias = 5000;
    __device__ unsigned* bias_pointer = &bias;
    __noinline__ __device__ unsigned pick(const unsigned* values, unsigned i) { return values[i]; }
    __noinline__ __device__ Pair combine(const Arguments& a, Pair p, unsigned i) {
      return {p.sum + pick(a.values, i) + pick(table, i) + *bias_pointer, static_cast<signed char>(p.tag - i)};
    }
    extern "C" __global__ void k(char tag, const __grid_constant__ Arguments a) {
      const unsigned t = threadIdx.x;
      unsigned squares[3] = {0, 10000, 40000};
      const Pair p = combine(a, {pick(squares, t), tag}, t);
      a.out[t] = p.sum + p.tag;
    })"));
  char tag = 1;
  struct {
    uint32_t* out;
    uint32_t values[3];
  } values = {upload(Words(3)), {10, 20, 30}};
  void* arguments[] = {&tag, &values};
  ASSERT_EQ(cudaLaunchKernel(kernel, 1, 3, arguments, 0, nullptr), cudaSuccess);
  EXPECT_THAT(download(values.out, 3), ElementsAre(5111, 15220, 45029));
}

TEST_F(Kernels, InstructionsAndAtomicsAreCounted) {
  const std::string body = ".shared .b32 s; red.shared.or.b32 [s], 1; red.or.b32 [s], 1; red.add.u32 [%out], 1;";
  EXPECT_THAT(run(ptx_kernel(body), 2, 1024, {0}), ElementsAre(2048));
  const Statistics counts = statistics();
  EXPECT_EQ(counts.threads, 2048U);
  EXPECT_EQ(counts.instructions, 2048U * 7);
  EXPECT_EQ(counts.shared_atomics, 4096U);
  EXPECT_EQ(counts.global_atomics, 2048U);
  EXPECT_EQ(counts.launches, 1U);
  EXPECT_EQ(counts.libraries_loaded, 1U);
}

}  // namespace
}  // namespace simulator
