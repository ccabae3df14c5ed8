// Four programs of tests/corpus/bench, in CUDA. Each function puts the whole program on the stream.
#pragma once

#include <cuda_runtime_api.h>

#include "perf/words.hpp"

namespace sm5::detail::perf {

// The shaders' group sizes, and how many words of the input a group takes.
struct Shape {
  uint32_t threads, words;

  constexpr uint32_t groups(Words input) const { return input.count / words; }
};
inline constexpr Shape kScatter{256, 256}, kPeak{256, 256}, kHistogram{256, 1024}, kAppend{128, 128}, kFold{128, 4096};
inline constexpr uint32_t kBinCount = 256;

struct ProgramArguments {
  Words input, output;
  Words queue;  // this and its counter are for `compact`
  uint32_t* counter;
  Words scratch;  // for CUB
  cudaStream_t stream;
};

// Plain CUDA, with the guards that Direct3D's rules need.
namespace hand_written {
void and_scatter(const ProgramArguments& with);
void umax_one_word(const ProgramArguments& with);
void histogram(const ProgramArguments& with);
void compact(const ProgramArguments& with);
}  // namespace hand_written

// The shaders, ported line for line to <sm5/hlsl.cuh>.
namespace hlsl {
void and_scatter(const ProgramArguments& with);
void umax_one_word(const ProgramArguments& with);
void histogram(const ProgramArguments& with);
void compact(const ProgramArguments& with);
}  // namespace hlsl

// The same results by CUB's own algorithms. It has none for a scatter.
namespace with_cub {
void umax_one_word(const ProgramArguments& with);
void histogram(const ProgramArguments& with);
void compact(const ProgramArguments& with);
}  // namespace with_cub

}  // namespace sm5::detail::perf
