#include <thrust/copy.h>
#include <thrust/execution_policy.h>
#include <thrust/fill.h>
#include <thrust/iterator/counting_iterator.h>
#include <thrust/logical.h>
#include <thrust/reduce.h>
#include <thrust/tabulate.h>
#include <thrust/transform_reduce.h>

#include <algorithm>

#include "perf/data.hpp"
#include "sm5/thrust.cuh"

namespace sm5::detail::perf {
namespace {

using HostWords = std::vector<uint32_t>;
using Count = thrust::counting_iterator<uint32_t>;

// SplitMix64's finaliser.
__host__ __device__ uint64_t scramble(uint64_t x) {
  x += 0x9e3779b97f4a7c15;
  x = (x ^ x >> 30) * 0xbf58476d1ce4e5b9;
  x = (x ^ x >> 27) * 0x94d049bb133111eb;
  return x ^ x >> 31;
}

struct RandomWord {
  uint32_t mask;
  __host__ __device__ uint32_t operator()(uint32_t index) const { return uint32_t(scramble(index)) & mask; }
};

// The same for two collections of the same words, in any order.
uint64_t fingerprint(const HostWords& words) {
  return thrust::transform_reduce(thrust::host, words.begin(), words.end(), &scramble, uint64_t{0},
                                  cuda::std::plus<>());
}

// Written apart from kernels/, so that it is a second opinion.
uint32_t after(Operation operation, uint32_t old, uint32_t value) {
  switch (operation) {
    case Operation::and_: return old & value;
    case Operation::or_: return old | value;
    case Operation::xor_: return old ^ value;
    case Operation::iadd: return old + value;
    case Operation::imax: return std::max(int(old), int(value));
    case Operation::imin: return std::min(int(old), int(value));
    case Operation::umax: return std::max(old, value);
    case Operation::umin: return std::min(old, value);
    case Operation::cmp_exch: return old == kInitialWord ? value : old;
    default: return value;
  }
}

// What happened to one word.
struct History {
  HostWords values, originals;
  uint32_t last;
};

bool last_is_right(Operation operation, const History& word) {
  if (word.values.empty()) return word.last == kInitialWord;
  if (operation == Operation::exch || operation == Operation::cmp_exch) {
    return std::find(word.values.begin(), word.values.end(), word.last) != word.values.end();
  }
  return word.last == thrust::reduce(thrust::host, word.values.begin(), word.values.end(), kInitialWord,
                                     [=](uint32_t old, uint32_t value) { return after(operation, old, value); });
}

// Each state of the word, but the last, is seen by exactly one thread.
bool originals_are_right(Operation operation, const History& word) {
  const uint64_t written = thrust::transform_reduce(
      thrust::host, Count(0), Count(word.values.size()),
      [&](uint32_t i) { return scramble(after(operation, word.originals[i], word.values[i])); }, scramble(kInitialWord),
      cuda::std::plus<>());
  return written == fingerprint(word.originals) + scramble(word.last);
}

}  // namespace

Array random_words(Device& device, uint32_t count, uint32_t mask) {
  Array array = device.buffer<uint32_t>(count);
  thrust::tabulate(policy(device), begin(array), end(array), RandomWord{mask});
  return array;
}

void fill(const Device& device, const Array& array, uint32_t value) {
  thrust::fill(policy(device), begin(array), end(array), value);
}

bool atomics_are_right(Variant variant, const AtomicData& data) {
  const HostWords values = data.values.read();
  const HostWords target = data.target.read();
  const HostWords originals = data.originals.read();
  // The threads of one span share its first words.
  const size_t span = variant.shared ? kGroupSize : values.size();
  const size_t hot_words = std::min(span, size_t{data.mask} + 1);
  History word;
  return thrust::all_of(thrust::host, Count(0), Count(target.size()), [&](uint32_t index) {
    word.values.clear();
    word.originals.clear();
    word.last = target[index];
    const size_t span_end = index % span < hot_words ? (index / span + 1) * span : 0;
    for (size_t thread = index; thread < span_end; thread += hot_words) {
      word.values.push_back(values[thread]);
      word.originals.push_back(originals[thread]);
    }
    return last_is_right(variant.operation, word) && (!variant.returns || originals_are_right(variant.operation, word));
  });
}

bool bitmap_is_right(const Array& keys, const Array& bitmap) {
  HostWords expected(bitmap.size(), ~0u);
  for (const uint32_t key : keys.read()) expected[key / 32] &= ~(1u << key % 32);
  return bitmap.read() == expected;
}

bool peak_is_right(const Array& values, const Array& peak) {
  const HostWords all_values = values.read();
  return peak.read() ==
         HostWords(2, thrust::reduce(thrust::host, all_values.begin(), all_values.end(), 0u, cuda::maximum<>()));
}

bool histogram_is_right(const Array& bytes, const Array& bins) {
  HostWords expected(bins.size());
  for (const uint8_t byte : DeviceArray<uint8_t>(bytes).read()) ++expected[byte];
  return bins.read() == expected;
}

bool compaction_is_right(const Array& values, const Array& queue, uint32_t count, const Array& folded) {
  const HostWords all_values = values.read();
  HostWords odd(all_values.size());
  odd.erase(thrust::copy_if(thrust::host, all_values.begin(), all_values.end(), odd.begin(),
                            [](uint32_t value) { return value % 2 != 0; }),
            odd.end());
  const auto fold = [&](auto combine) { return thrust::reduce(thrust::host, odd.begin(), odd.end(), 0u, combine); };
  HostWords appended = queue.read();
  appended.resize(odd.size());
  return count == odd.size() && fingerprint(appended) == fingerprint(odd) &&
         folded.read() == HostWords{fold(cuda::std::plus<>()), fold(cuda::std::bit_xor<>())};
}

}  // namespace sm5::detail::perf
