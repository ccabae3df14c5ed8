// Hand-written HLSL-style code that the host compiler and nvcc both compile. A case is its resources and its body.
#pragma once

#include <sm5/hlsl.cuh>

struct CUstream_st;

// As HLSL's `groupshared`. On the host a group is one thread.
#ifdef __CUDA_ARCH__
#define GROUP_SHARED __shared__
#else
#define GROUP_SHARED
#endif

namespace sm5::test {

// Defined by nvcc, for each case.
template <class Case>
void launch_case(const Case& body, uint groups, uint threads, CUstream_st* stream);

enum class Atomic { add, and_, or_, xor_, min, max, exchange, compare };
enum class Where { raw, structured, member, array_member, typed, coherent, group_shared, shared, local, pointer };

template <class T>
struct Record {
  T first;
  T rest[2];
};

#define EACH_ATOMIC(object, destination)                                                       \
  switch (atomic) {                                                                            \
    case Atomic::add: return object InterlockedAdd(destination, value, original...);           \
    case Atomic::and_: return object InterlockedAnd(destination, value, original...);          \
    case Atomic::or_: return object InterlockedOr(destination, value, original...);            \
    case Atomic::xor_: return object InterlockedXor(destination, value, original...);          \
    case Atomic::min: return object InterlockedMin(destination, value, original...);           \
    case Atomic::max: return object InterlockedMax(destination, value, original...);           \
    case Atomic::exchange: return object InterlockedExchange(destination, value, original...); \
    case Atomic::compare:                                                                      \
      if constexpr (sizeof...(original) == 0)                                                  \
        return object InterlockedCompareStore(destination, compare, value);                    \
      else                                                                                     \
        return object InterlockedCompareExchange(destination, compare, value, original...);    \
  }

// One atomic on element `index` of six words, which every one of the resources views.
template <class T>
struct OneAtomic {
  RWByteAddressBuffer raw;
  RWStructuredBuffer<T> structured;
  RWStructuredBuffer<Record<T>> records;
  RWBuffer<T> typed;
  globallycoherent<RWStructuredBuffer<T>> coherent;
  T* pointer;
  RWStructuredBuffer<T> returned;  // unbound for the form without the original value
  Where where;
  Atomic atomic;
  uint index;
  T compare, value;

  SM5_FN void operator()(uint /*thread*/) const {
    if (returned.descriptor().count == 0) return run();
    T original = 77;
    run(original);
    returned[0] = original;
  }

  template <class Destination, class... Original>
  SM5_FN void on(Destination&& destination, Original&... original) const {
    EACH_ATOMIC(, destination)
  }

  template <class... Original>
  SM5_FN void on_raw(Original&... original) const {
    EACH_ATOMIC(raw., index * 4)
  }

  template <class... Original>
  SM5_FN void on_variable(T& variable, Original&... original) const {
    variable = structured[index];
    on(variable, original...);
    structured[index] = variable;
  }

  template <class... Original>
  SM5_FN void run(Original&... original) const {
    GROUP_SHARED GroupShared<T, 6> array;
    GROUP_SHARED T shared;
    T local;
    switch (where) {
      case Where::raw: return on_raw(original...);
      case Where::structured: return on(structured[index], original...);
      case Where::member: return on(records[index / 3].member(&Record<T>::first), original...);
      case Where::array_member: return on(records[0].member(&Record<T>::rest)[index - 1], original...);
      case Where::typed: return on(typed[index], original...);
      case Where::coherent: return on(coherent[index], original...);
      case Where::shared: return on_variable(shared, original...);
      case Where::local: return on_variable(local, original...);
      case Where::pointer: return on(pointer[index], original...);
      case Where::group_shared:
        for (uint i = 0; i < 6; ++i) array[i] = structured[i];
        on(array[index], original...);
        for (uint i = 0; i < 6; ++i) structured[i] = array[i];
    }
  }
};

// Every word starts as -1, which is the least if signed and the greatest if not.
struct MixedSigns {
  RWByteAddressBuffer raw;
  RWStructuredBuffer<int> ints;
  RWStructuredBuffer<uint> uints;

  SM5_FN void operator()(uint /*thread*/) const {
    raw.InterlockedMax(0, 5);
    raw.InterlockedMax(4, 5u);
    InterlockedMax(ints[2], 5);
    InterlockedMax(ints[3], 5u);
    InterlockedMin(uints[4], 5);
    InterlockedMin(uints[5], uints[4], ints[6]);
  }
};

// Passes `value` along words 0 to 2, then along three variables; what falls out goes to word 3, and they to 4 to 6.
struct FloatExchanges {
  RWByteAddressBuffer raw;
  RWStructuredBuffer<float> structured;
  RWBuffer<float> typed;
  float value;

  SM5_FN void operator()(uint /*thread*/) const {
    GROUP_SHARED GroupShared<float, 1> array;
    GROUP_SHARED float shared;
    float local = 4, carried = value;
    shared = 5;
    array[0] = 6;
    raw.InterlockedExchange(0, carried, carried);
    InterlockedExchange(structured[1], carried, carried);
    InterlockedExchange(typed[2], carried, carried);
    InterlockedExchange(local, carried, carried);
    InterlockedExchange(shared, carried, carried);
    InterlockedExchange(array[0], carried, structured[3]);
    InterlockedExchange(structured[4], local);
    InterlockedExchange(typed[5], shared);
    raw.InterlockedExchange(24, array[0]);
  }
};

struct RawCopy {
  ByteAddressBuffer from;
  RWByteAddressBuffer to;
  uint from_offset, to_offset, words;

  SM5_FN void operator()(uint /*thread*/) const {
    if (words == 1) to.Store(to_offset, from.Load(from_offset));
    if (words == 2) to.Store2(to_offset, from.Load2(from_offset));
    if (words == 3) to.Store3(to_offset, from.Load3(from_offset));
    if (words == 4) to.Store4(to_offset, from.Load4(from_offset));
  }
};

struct RecordEdits {
  StructuredBuffer<Record<uint>> from;
  RWStructuredBuffer<Record<uint>> to;

  SM5_FN void operator()(uint thread) const {
    to[thread] = from[thread];
    to[thread].member(&Record<uint>::first) += to[thread]->rest[1];
    to[thread].member(&Record<uint>::rest)[0]++;
    to[thread].member(&Record<uint>::rest)[2] = 99;
  }
};

struct TexelCopy {
  Buffer<float4> from;
  RWBuffer<float4> to;

  SM5_FN void operator()(uint thread) const { to[thread] = from[thread]; }
};

struct Dimensions {
  ByteAddressBuffer raw;
  StructuredBuffer<uint3> structured;
  Buffer<uint> typed;
  RWStructuredBuffer<uint4> sizes;

  SM5_FN void operator()(uint /*thread*/) const {
    uint4 size;
    raw.GetDimensions(size.x);
    structured.GetDimensions(size.y, size.z);
    typed.GetDimensions(size.w);
    sizes[0] = size;
  }
};

struct Counters {
  RWStructuredBuffer<uint> up, down;

  SM5_FN void operator()(uint thread) const {
    up[up.IncrementCounter()] = thread + 1;
    down[down.DecrementCounter()] = thread + 1;
  }
};

struct MoveItems {
  ConsumeStructuredBuffer<uint> from;
  AppendStructuredBuffer<uint> to;

  SM5_FN void operator()(uint /*thread*/) const { to.Append(from.Consume()); }
};

struct AssemblyLevel {
  RWByteAddressBuffer raw;
  RWStructuredBuffer<uint2> pairs;

  SM5_FN void operator()(uint /*thread*/) const {
    atomic_and(raw.view(), 0, 6);
    raw.Store(8, imm_atomic_umax(pairs.view(), {0, 4}, 9));
  }
};

// Each thread takes a ticket from one of three words in each kind of destination, and marks it as taken. Then it
// raises a signed maximum.
struct AggregatedTickets {
  static constexpr uint kKinds = 5, kTicketsPerWord = 25;

  RWByteAddressBuffer raw;
  RWStructuredBuffer<uint> structured, taken;
  RWBuffer<uint> typed;
  uint* pointer;
  RWStructuredBuffer<int> peak;

  SM5_FN void operator()(uint thread) const {
    const uint word = thread % 3;
    uint tickets[kKinds] = {};
    aggregated(raw).InterlockedAdd(word * 4, 1, tickets[0]);
    InterlockedAdd(aggregated(structured[3 + word]), 1, tickets[1]);
    InterlockedAdd(aggregated(typed[6 + word]), 1, tickets[2]);
    InterlockedAdd(aggregated(pointer[9 + word]), 1, tickets[3]);
    tickets[4] = imm_atomic_iadd(aggregated(raw.view()), (12 + word) * 4, 1);
    for (uint kind = 0; kind < kKinds; ++kind) InterlockedOr(aggregated(taken[kind * 3 + word]), 1u << tickets[kind]);
    int local = -9;
    InterlockedMax(aggregated(local), int(thread) - 20);
    InterlockedMax(aggregated(peak[0]), local);
  }
};

// Groups of 64 reverse their part of `values` through shared memory, and add it to `total`.
struct Barriers {
  RWStructuredBuffer<uint> values, total;
  uint barrier;

#ifdef __CUDACC__
  __device__ void wait() const {
    if (barrier == 0) GroupMemoryBarrierWithGroupSync();
    if (barrier == 1) DeviceMemoryBarrierWithGroupSync();
    if (barrier == 2) AllMemoryBarrierWithGroupSync();
  }

  __device__ void operator()(uint thread) const {
    __shared__ GroupShared<uint, 64> tile;
    __shared__ uint sum;
    if (threadIdx.x == 0) sum = 0;
    tile[threadIdx.x] = values[thread];
    wait();
    values[thread] = tile[63 - threadIdx.x];
    InterlockedAdd(sum, tile[threadIdx.x]);
    // These wait for nobody, so one thread may call them alone.
    if (threadIdx.x == 1) GroupMemoryBarrier();
    if (threadIdx.x == 2) DeviceMemoryBarrier();
    if (threadIdx.x == 3) AllMemoryBarrier();
    wait();
    if (threadIdx.x == 0) InterlockedAdd(total[0], sum);
  }
#endif
};

}  // namespace sm5::test
