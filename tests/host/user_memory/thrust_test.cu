// Thrust's memory in shaders and kernels, and the library's memory in Thrust.
#include <thrust/device_vector.h>
#include <thrust/sequence.h>

#include <sm5/hlsl.cuh>
#include <sm5/thrust.cuh>
#include <utility>

#include "tests/devices/fixture/device_test.hpp"
#include "tests/host/host_testing.hpp"
#include "tests/host/user_memory/adder.hpp"

namespace sm5::test {
namespace {

using testing::ElementsAre;
using Vector = thrust::device_vector<uint>;

__global__ void add_words(StructuredBuffer<uint> from, RWBuffer<uint> to) {
  InterlockedAdd(to[threadIdx.x], from[threadIdx.x]);
}

Words on_host(const Vector& vector) {
  Words words(vector.size());
  thrust::copy(vector.begin(), vector.end(), words.begin());
  return words;
}

class Thrust : public DeviceTest {};
SM5_ON_THE_CUDA_DEVICE(Thrust);

TEST_P(Thrust, VectorsPointersAndRangesBecomeBuffers) {
  Vector from(Words{1, 2, 3}), to(4);
  const Shader shader = word_adder();
  EXPECT_EQ(device().wrap(to).data(), to.data().get());
  device().dispatch(shader, {}, {{"t0", device().wrap(std::as_const(from))}, {"u0", device().wrap(to)}});
  device().dispatch(shader, {},
                    {{"t0", device().wrap(from.data(), 1)}, {"u0", device().wrap(to.begin() + 2, to.end())}});
  EXPECT_THAT(on_host(to), ElementsAre(1, 2, 4, 0));
  EXPECT_ERROR(device().wrap(to.cbegin(), 2).write({1}), invalid_argument, "const");
  EXPECT_ERROR(device().wrap(to.rbegin(), to.rend()), invalid_argument, "contiguous");
}

TEST_P(Thrust, VectorsPointersRangesAndLibraryBuffersAreKernelArguments) {
  Vector from(Words{1, 2, 3}), to(4);
  add_words<<<1, 8>>>(std::as_const(from), to);
  add_words<<<1, 8>>>({from.data(), 1}, {to.begin() + 2, to.end()});
  const auto own = device().buffer(Words{10, 20});
  add_words<<<1, 8>>>(own, {to, Format::R32_UINT});
  add_words<<<1, 8>>>(from, own.typed_view(Format::R32_UINT));
  EXPECT_THAT(on_host(to), ElementsAre(11, 22, 4, 0));
  EXPECT_THAT(own.read(), ElementsAre(11, 22));
}

TEST_P(Thrust, TheDefaultStreamIsInOrderWithTheDevice) {
  const auto from = device().buffer<uint>(4), to = device().buffer<uint>(4, 100);
  thrust::sequence(sm5::begin(from), sm5::end(from), 1u);
  device().dispatch(word_adder(), {}, {{"t0", from}, {"u0", to}});
  add_words<<<1, 4>>>(to, from.typed_view(Format::R32_UINT));
  EXPECT_THAT(from.read(), ElementsAre(102, 104, 106, 108));
}

TEST_P(Thrust, TheCallersStreamOrdersKernelsAndDispatches) {
  cudaStream_t stream = nullptr;
  ASSERT_EQ(cudaStreamCreateWithFlags(&stream, cudaStreamNonBlocking), cudaSuccess);
  {
    DeviceOptions options;
    options.stream = stream;
    Device device = make_device(GetParam(), options);
    EXPECT_EQ(device.stream(), stream);
    const Shader shader = word_adder();
    const auto a = device.buffer<uint>(2, 7), b = device.buffer<uint>(2);
    thrust::sequence(sm5::policy(device), sm5::begin(a), sm5::end(a), 0u);
    for (int round = 0; round < 5; ++round) {
      device.dispatch(shader, {}, {{"t0", a}, {"u0", b}});
      add_words<<<1, 2, 0, stream>>>(b, a.typed_view(Format::R32_UINT));
    }
    EXPECT_THAT(a.read(), ElementsAre(0, 89));  // Fibonacci, if no two steps changed places
  }
  EXPECT_EQ(cudaStreamDestroy(stream), cudaSuccess);
}

TEST_P(Thrust, TheCpusBuffersGiveNoIterators) {
  EXPECT_ERROR(sm5::begin(Device(DeviceKind::cpu).buffer<uint>(1)), invalid_argument, "CUDA device");
}

}  // namespace
}  // namespace sm5::test
