// Inputs, and checks of results. Thrust makes the inputs on the device and works out the answers on the host.
#pragma once

#include "perf/atomics/variant.hpp"
#include "perf/suite.hpp"

namespace sm5::detail::perf {

// The same for every contender.
Array random_words(Device& device, uint32_t count, uint32_t mask = ~0u);
void fill(const Device& device, const Array& array, uint32_t value);

struct AtomicData {
  Array values, target, originals;
  uint32_t mask;
};

// These allow any order of the atomics.
bool atomics_are_right(Variant variant, const AtomicData& data);
bool bitmap_is_right(const Array& keys, const Array& bitmap);
bool peak_is_right(const Array& values, const Array& peak);
bool histogram_is_right(const Array& bytes, const Array& bins);
bool compaction_is_right(const Array& values, const Array& queue, uint32_t count, const Array& folded);

}  // namespace sm5::detail::perf
