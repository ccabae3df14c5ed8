#include <stdexcept>

#include "tests/kernels/hlsl/cases.cuh"

namespace sm5::test {

template <class Case>
__global__ void run_case(const Case body) {
  body(blockIdx.x * blockDim.x + threadIdx.x);
}

template <class Case>
void launch_case(const Case& body, uint groups, uint threads, cudaStream_t stream) {
  run_case<<<groups, threads, 0, stream>>>(body);
  if (const cudaError_t error = cudaGetLastError()) throw std::runtime_error(cudaGetErrorString(error));
}

template void launch_case(const OneAtomic<int>&, uint, uint, cudaStream_t);
template void launch_case(const OneAtomic<uint>&, uint, uint, cudaStream_t);
template void launch_case(const MixedSigns&, uint, uint, cudaStream_t);
template void launch_case(const FloatExchanges&, uint, uint, cudaStream_t);
template void launch_case(const RawCopy&, uint, uint, cudaStream_t);
template void launch_case(const RecordEdits&, uint, uint, cudaStream_t);
template void launch_case(const TexelCopy&, uint, uint, cudaStream_t);
template void launch_case(const Dimensions&, uint, uint, cudaStream_t);
template void launch_case(const Counters&, uint, uint, cudaStream_t);
template void launch_case(const MoveItems&, uint, uint, cudaStream_t);
template void launch_case(const AssemblyLevel&, uint, uint, cudaStream_t);
template void launch_case(const AggregatedTickets&, uint, uint, cudaStream_t);
template void launch_case(const Barriers&, uint, uint, cudaStream_t);

}  // namespace sm5::test
