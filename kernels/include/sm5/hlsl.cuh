// HLSL's resource types, atomics and barriers for hand-written CUDA, with Direct3D's bounds. It compiles under nvcc,
// NVRTC and a host compiler, and needs no library.
#ifndef SM5_HLSL_CUH
#define SM5_HLSL_CUH

#include "sm5/hlsl/byte_address_buffer.cuh"
#include "sm5/hlsl/group_shared.cuh"
#include "sm5/hlsl/interlocked.cuh"
#include "sm5/hlsl/structured_buffer.cuh"
#include "sm5/hlsl/texture.cuh"
#include "sm5/hlsl/typed_buffer.cuh"

namespace sm5 {

// HLSL's `globallycoherent`: other groups see the resource's plain loads and stores within the launch.
template <class Resource>
using globallycoherent = typename Resource::Coherent;

}  // namespace sm5

#endif
