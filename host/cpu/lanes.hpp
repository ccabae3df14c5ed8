// What a step sees as it runs: rows of words with one for each lane, the lanes that are active, and memory.
#pragma once

#include <array>
#include <bit>
#include <cstdint>

#include "sm5/kernels/descriptors.cuh"

namespace sm5::detail::cpu {

// Lanes are worked on, and skipped, in warps.
inline constexpr uint32_t kWarp = 32;
inline constexpr uint32_t kMostWarps = 32;
inline constexpr uint32_t kSpanWarps = 8;  // whose bits fill a vector
inline constexpr uint32_t kAllLanes = ~0u;

// The positions of a word's set bits, lowest first.
struct SetBits {
  uint32_t bits;

  SM5_FN SetBits begin() const { return *this; }
  SM5_FN static SetBits end() { return {0}; }
  SM5_FN bool operator!=(const SetBits& other) const { return bits != other.bits; }
  SM5_FN uint32_t operator*() const { return static_cast<uint32_t>(std::countr_zero(bits)); }
  SM5_FN void operator++() { bits &= bits - 1; }
};

inline constexpr auto kLaneBits = [] {
  std::array<uint32_t, kWarp> bits{};
  for (uint32_t lane = 0; lane < kWarp; ++lane) bits[lane] = 1u << lane;
  return bits;
}();

// All ones if the lane is among `lanes`. A table vectorises where a shift by the lane would not.
SM5_FN uint32_t lane_truth(uint32_t lanes, size_t lane) { return truth((lanes & kLaneBits[lane]) != 0); }

struct Mask {
  alignas(64) std::array<uint32_t, kMostWarps> lanes{};  // 0 for the warps that are not in `warps`
  uint32_t warps = 0;                                    // those with an active lane

  SM5_FN uint32_t of(uint32_t warp) const { return lanes[warp]; }
  SM5_FN void set(uint32_t warp, uint32_t bits) {
    lanes[warp] = bits;
    warps = (warps & ~(1u << warp)) | uint32_t{bits != 0} << warp;
  }
  void add(const Mask& other) {
    for (const uint32_t warp : SetBits{other.warps}) lanes[warp] |= other.lanes[warp];
    warps |= other.warps;
  }
  void remove(const Mask& other) {
    for (const uint32_t warp : SetBits{warps & other.warps}) set(warp, lanes[warp] & ~other.lanes[warp]);
  }

  uint32_t first() const { return *SetBits{warps} * kWarp + *SetBits{lanes[*SetBits{warps}]}; }
  uint32_t count() const {
    uint32_t total = 0;
    for (const uint32_t warp : SetBits{warps}) total += std::popcount(lanes[warp]);
    return total;
  }

  // The lanes from `first` up to `end`.
  static Mask range(uint32_t first, uint32_t end) {
    Mask mask;
    for (uint32_t warp = first / kWarp; warp * kWarp < end; ++warp) {
      const uint32_t from = warp == first / kWarp ? first % kWarp : 0, to = end - warp * kWarp;
      mask.set(warp, (kAllLanes << from) & (to < kWarp ? ~(kAllLanes << to) : kAllLanes));
    }
    return mask;
  }
};

// A uniform value is a row of one warp, which every warp reads. So no step needs a scalar form.
struct Row {
  uint32_t offset = 0;     // in words
  uint32_t lane_bits = 0;  // all ones, or 0 if uniform

  SM5_FN bool uniform() const { return lane_bits == 0; }
  bool operator==(const Row&) const = default;
};

// A row with its place in memory worked out.
struct Lanes {
  uint32_t* words;
  uint32_t lane_bits;

  SM5_FN uint32_t* operator[](uint32_t warp) const { return words + (warp * kWarp & lane_bits); }
  SM5_FN uint32_t& at(size_t lane) const { return words[lane & lane_bits]; }
};

// The index that an address outside a texture gets.
inline constexpr uint32_t kNoTexel = ~0u;

struct Region {
  enum class Bound : uint8_t { no, as_buffer, as_counter, as_texture, as_sampler };

  uint32_t* words;
  uint32_t count;   // of elements
  uint32_t stride;  // of one, in bytes
  uint32_t limit;   // the first word, or texel, that is outside
  TexelLayout layout;
  Bound bound;
  const Descriptor* descriptor;
  const RangeDescriptor* range;  // if the descriptor is one of these, picked step by step
  bool exclusive;                // no other thread of the host uses these words

  // How many words, or texels, lie from the first to the last.
  size_t extent() const {
    if (bound != Bound::as_texture) return limit;
    const TextureDescriptor& texture = descriptor->texture;
    return size_t{texture.layers > 1 ? texture.layers - 1 : 0} * texture.layer_pitch +
           size_t{texture.width} * texture.height * texture.depth;
  }

  void bind(const Descriptor& to) {
    descriptor = &to;
    if (bound == Bound::as_buffer) {
      words = static_cast<uint32_t*>(to.buffer.data);
      count = to.buffer.count;
      limit = count * (stride / 4);
      layout = to.buffer.layout;
    } else if (bound == Bound::as_counter) {
      words = to.buffer.counter;
      count = limit = words != nullptr ? 1 : 0;
    } else if (bound == Bound::as_texture) {
      words = static_cast<uint32_t*>(to.texture.data);
      limit = kNoTexel;
      layout = to.texture.layout;
    }
  }
};

// No region reaches this word, or the three after it.
inline constexpr uint32_t kOutside = 0x7ffffff0;

class Policy;

struct Batch {
  uint32_t* rows;
  Region* regions;
  const Row* spare_rows;  // four, if the shader has ranges
  Policy* policy;
  uint32_t* truths;  // a bit for each lane, from machine code that computes a branch's condition

  SM5_FN Lanes lanes(Row row) const { return {rows + row.offset, row.lane_bits}; }
};

struct Step;
using StepFunction = void (*)(const Step&, const Mask&, const Batch&);

// A node made ready to run. It may leave anything in the inactive lanes of its outputs.
struct Step {
  StepFunction run;
  const Row* inputs;
  const Row* outputs;  // null if it has none
  uint32_t region;
  uint32_t select;
  uint32_t sampler;
  bool uniform;  // it runs for one warp
  uint8_t input_count, output_count;
  StepFunction on_each_register = nullptr;  // where `run` picks from ranges
};

}  // namespace sm5::detail::cpu
