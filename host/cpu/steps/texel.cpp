// Typed loads and stores. Texels move one at a time, and are converted a channel at a time across a warp.
#include <algorithm>

#include "host/cpu/steps/targets.hpp"
#include "host/cpu/steps/unorm.hpp"
#include "sm5/kernels/textures.cuh"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "host/cpu/steps/texel.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace sm5::detail::cpu::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
// A group is often eight texels wide.
constexpr hn::CappedTag<uint32_t, 8> kWords;
constexpr uint32_t kVector = hn::MaxLanes(kWords), kWholeVector = (1u << kVector) - 1;
constexpr bool kHasFma = HWY_TARGET <= HWY_AVX2;

using TexelRows = std::array<std::array<uint32_t, kWarp>, 4>;

template <Encoding Kind>
void decode_lanes(const uint32_t* words, uint32_t width, uint32_t shift, uint32_t* out) {
  SM5_EACH_LANE
  for (size_t lane = 0; lane < kWarp; ++lane)
    out[lane] = decode_channel(op::ubfe(width, shift, words[lane]), width, Kind);
}

template <Encoding Kind>
void encode_lanes(const uint32_t* values, uint32_t width, uint32_t shift, uint32_t* words) {
  SM5_EACH_LANE
  for (size_t lane = 0; lane < kWarp; ++lane) words[lane] |= op::ishl(encode_channel(values[lane], width, Kind), shift);
}

void decode_unorm(const uint32_t* words, uint32_t width, uint32_t shift, uint32_t* out) {
  if (width > kWidestQuickUnorm) return decode_lanes<Encoding::unorm>(words, width, shift, out);
  const Unorm unorm = kUnorms[width];
  SM5_EACH_LANE
  for (size_t lane = 0; lane < kWarp; ++lane) out[lane] = as_bits(unorm.decode<kHasFma>(words[lane] >> shift % 32));
}

void encode_unorm(const uint32_t* values, uint32_t width, uint32_t shift, uint32_t* words) {
  if (width > kWidestQuickUnorm) return encode_lanes<Encoding::unorm>(values, width, shift, words);
  const Unorm unorm = kUnorms[width];
  SM5_EACH_LANE
  for (size_t lane = 0; lane < kWarp; ++lane) words[lane] |= unorm.encode(as_float(values[lane])) << shift % 32;
}

// For the formats of one word whose channels are not all alike.
void decode_singly(const uint32_t* words, TexelLayout layout, uint32_t channel, uint32_t* out) {
  for (size_t lane = 0; lane < kWarp; ++lane) out[lane] = unpack_channel({words[lane]}, layout, channel);
}

struct Codec {
  decltype(&decode_lanes<Encoding::uint>) decode, encode;
};

template <Encoding Kind>
constexpr Codec kCodec{decode_lanes<Kind>, encode_lanes<Kind>};

Codec codec(Encoding encoding) {
  switch (encoding) {
    case Encoding::sint: return kCodec<Encoding::sint>;
    case Encoding::srgb:  // its alpha
    case Encoding::unorm: return {decode_unorm, encode_unorm};
    case Encoding::snorm: return kCodec<Encoding::snorm>;
    case Encoding::floating: return kCodec<Encoding::floating>;
    default: return kCodec<Encoding::uint>;
  }
}

// Whether a vector's texels lie side by side, and can move together.
template <uint32_t Bytes>
HWY_INLINE bool is_run(const Region& region, const uint32_t* element) {
  return (Bytes == 4 || Bytes == 8 || Bytes == 16) && region.exclusive &&
         uint64_t{element[0]} + kVector <= region.limit &&
         hn::AllTrue(kWords,
                     hn::Eq(hn::LoadU(kWords, element), hn::Add(hn::Iota(kWords, 0), hn::Set(kWords, element[0]))));
}

template <uint32_t Bytes>
void fetch_texels(const Region& given, const uint32_t* element, uint32_t lanes, TexelRows& rows) {
  constexpr uint32_t kCount = (Bytes + 3) / 4;
  const Region region = given;  // which the stores below cannot be taken to change
  for (uint32_t first = 0; first < kWarp; first += kVector) {
    const uint32_t active = lanes >> first & kWholeVector;
    if (active == kWholeVector && is_run<Bytes>(region, element + first)) {
      const uint32_t* from = region.words + size_t{element[first]} * kCount;
      SM5_EACH_LANE
      for (size_t lane = 0; lane < kVector; ++lane) {
        for (size_t word = 0; word < kCount; ++word) rows[word][first + lane] = from[lane * kCount + word];
      }
      continue;
    }
    for (uint32_t lane = first; lane < first + kVector; ++lane) {
      const bool inside = (lanes >> lane & 1) != 0 && element[lane] < region.limit;
      const Texel texel = inside ? load_texel<Memory::global>(region.words, element[lane], Bytes) : Texel{};
      for (uint32_t word = 0; word < kCount; ++word) rows[word][lane] = component(texel, word);
    }
  }
}

template <uint32_t Bytes>
void put_texels(const Region& given, const uint32_t* element, uint32_t lanes, TexelRows& rows) {
  constexpr uint32_t kCount = (Bytes + 3) / 4;
  const Region region = given;
  for (uint32_t first = 0; first < kWarp; first += kVector) {
    const uint32_t active = lanes >> first & kWholeVector;
    if (active == kWholeVector && is_run<Bytes>(region, element + first)) {
      uint32_t* to = region.words + size_t{element[first]} * kCount;
      SM5_EACH_LANE
      for (size_t lane = 0; lane < kVector; ++lane) {
        for (size_t word = 0; word < kCount; ++word) to[lane * kCount + word] = rows[word][first + lane];
      }
      continue;
    }
    for (const uint32_t lane : SetBits{active << first}) {
      const Texel texel{rows[0][lane], rows[1][lane], rows[2][lane], rows[3][lane]};
      if (element[lane] < region.limit) store_texel<Memory::global>(region.words, element[lane], Bytes, texel);
    }
  }
}

struct Mover {
  decltype(&fetch_texels<4>) fetch, put;
};

template <uint32_t Bytes>
constexpr Mover kMover{fetch_texels<Bytes>, put_texels<Bytes>};

Mover mover(uint32_t bytes) {
  switch (bytes) {
    case 1: return kMover<1>;
    case 2: return kMover<2>;
    case 8: return kMover<8>;
    case 12: return kMover<12>;
    case 16: return kMover<16>;
    default: return kMover<4>;
  }
}

void decode_srgb(const uint32_t* words, uint32_t shift, uint32_t* out) {
  static const auto table = [] {
    std::array<uint32_t, 256> linear{};
    for (uint32_t code = 0; code < linear.size(); ++code) linear[code] = srgb_to_linear(code);
    return linear;
  }();
  for (size_t lane = 0; lane < kWarp; ++lane) out[lane] = table[words[lane] >> shift & 255];
}

void read_texels(const Region& region, const uint32_t* elements, uint32_t lanes, uint32_t channels,
                 const std::array<uint32_t*, 4>& outputs) {
  const TexelLayout layout = region.layout;
  TexelRows rows;
  mover(layout.bytes).fetch(region, elements, lanes, rows);
  for (const uint32_t channel : SetBits{channels}) {
    const uint32_t width = channel_width(layout, channel), shift = channel_shift(layout, channel);
    uint32_t* out = outputs[channel];
    if (width == 0)
      std::fill_n(out, kWarp, missing_channel(layout, channel));
    else if (width == 32)
      std::ranges::copy(rows[shift / 32], out);
    else if (layout.encoding == Encoding::shared_exponent)
      decode_singly(rows[0].data(), layout, channel, out);
    else if (layout.encoding == Encoding::srgb && channel < 3)
      decode_srgb(rows[0].data(), shift, out);
    else
      codec(layout.encoding).decode(rows[shift / 32].data(), width, shift, out);
  }
}

void load_texels(const Step& step, const Mask& mask, const Batch& batch) {
  for (const uint32_t warp : SetBits{mask.warps}) {
    std::array<uint32_t*, 4> outputs{};
    const Row* output = step.outputs;
    for (const uint32_t channel : SetBits{step.select}) outputs[channel] = batch.lanes(*output++)[warp];
    read_texels(batch.regions[step.region], batch.lanes(step.inputs[0])[warp], step.uniform ? 1 : mask.lanes[warp],
                step.select, outputs);
    for (const uint32_t channel : SetBits{step.uniform ? step.select : 0})
      std::fill_n(outputs[channel] + 1, kWarp - 1, outputs[channel][0]);
  }
}

void store_texels(const Step& step, const Mask& mask, const Batch& batch) {
  const Region& region = batch.regions[step.region];
  const TexelLayout layout = region.layout;
  for (const uint32_t warp : SetBits{mask.warps}) {
    TexelRows rows{};
    for (uint32_t channel = 0; channel < 4; ++channel) {
      const uint32_t width = channel_width(layout, channel), shift = channel_shift(layout, channel);
      const uint32_t* values = batch.lanes(step.inputs[1 + channel])[warp];
      if (width == 32)
        std::copy_n(values, kWarp, rows[shift / 32].begin());
      else if (width != 0)
        codec(layout.encoding).encode(values, width, shift, rows[shift / 32].data());
    }
    mover(layout.bytes).put(region, batch.lanes(step.inputs[0])[warp], mask.lanes[warp], rows);
  }
}

template <TextureShape Shape, bool AnyMip>
void locate_texels(const Step& step, const Mask& mask, const Batch& batch) {
  const auto view = texel_view<Shape, Memory::read_only>(batch.regions[step.region].descriptor->texture);
  for (const uint32_t warp : SetBits{mask.warps}) {
    std::array<const uint32_t*, 6> in{};
    for (size_t i = 0; i < in.size(); ++i) in[i] = batch.lanes(step.inputs[i])[warp];
    uint32_t* out = batch.lanes(step.outputs[0])[warp];
    for (size_t lane = 0; lane < kWarp; ++lane) {
      const TexelAddress at{in[0][lane], in[1][lane], in[2][lane], in[3][lane], AnyMip ? in[4][lane] : 0, in[5][lane]};
      if constexpr (AnyMip)
        out[lane] = view.contains(at) ? view.word_index(at) : kNoTexel;
      else
        out[lane] = select_bits(truth(view.contains(at)), view.word_index(at), kNoTexel);
    }
  }
}

StepFunction choose(const StepChoice& choice) {
  if (choice.action.operation == Operation::locate_texel) {
    return for_shape(choice.region->shape, [&]<TextureShape Shape>() -> StepFunction {
      return choice.action.select != 0 ? locate_texels<Shape, true> : locate_texels<Shape, false>;
    });
  }
  return choice.action.operation == Operation::load_texel ? load_texels : store_texels;
}

}  // namespace
}  // namespace sm5::detail::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sm5::detail::cpu {

StepFunction texel_step(InstructionSet instruction_set, const StepChoice& choice) {
  return SM5_COMPILED_FOR(instruction_set, choose)(choice);
}

TexelReader texel_reader(InstructionSet instruction_set) { return SM5_COMPILED_FOR(instruction_set, read_texels); }

}  // namespace sm5::detail::cpu
#endif
