// Typed buffers in every format, against a model of D3D11.3 3.2 that takes each layout from the format's name.
#include <algorithm>
#include <bit>
#include <cctype>
#include <cmath>
#include <random>

#include "tests/devices/fixture/device_test.hpp"

namespace sm5::test {
namespace {

constexpr uint32_t kTexels = 60;  // in each view; the last threads are past its end
constexpr uint32_t kThreads = 64;

struct Channel {
  size_t component;  // 4 for padding
  int first_bit, width;
};

struct FormatModel {
  Format format;
  std::string name;
  bool for_input, for_uav;

  std::vector<Channel> channels() const {
    std::vector<Channel> all;
    int bit = 0;
    for (size_t at = 0; name[at] != '_'; ++at) {
      if (std::isdigit(name[at]) != 0) continue;
      all.push_back({std::string_view("RGBAX").find(name[at]), bit, std::stoi(name.substr(at + 1))});
      bit += all.back().width;
    }
    return all;
  }
  int bits() const { return channels().back().first_bit + channels().back().width; }
  bool is(std::string_view type) const { return name.ends_with(type); }
  std::string return_type() const { return is("UINT") ? "uint" : is("SINT") ? "sint" : "float"; }
};

std::vector<FormatModel> buffer_formats() {
  constexpr int B = 1, U = 2, T = 4, C = 8;
#define SM5_ROW(name, number, encoding, bytes, widths, shifts, uses) \
  {Format::name, #name, ((uses) & B) != 0, ((uses) & U) != 0},
  std::vector<FormatModel> all = {SM5_DETAIL_FORMATS(SM5_ROW)};
#undef SM5_ROW
  std::erase_if(all, [](const FormatModel& model) { return !model.for_input && !model.for_uav; });
  return all;
}

uint32_t bits_of(double value) { return std::bit_cast<uint32_t>(float(value)); }
uint32_t ones(int width) { return uint32_t((uint64_t{1} << width) - 1); }
int32_t sign_extended(uint32_t code, int width) { return int32_t(code << (32 - width)) >> (32 - width); }
int mantissa_bits(int width) { return width == 16 ? 10 : width - 5; }

double small_float(uint32_t code, int width) {
  const int bits = mantissa_bits(width);
  const int exponent = int(code >> bits & 31);
  const double fraction = std::ldexp(code & ones(bits), -bits);
  const double magnitude = exponent == 31 ? (fraction == 0 ? INFINITY : NAN)
                                          : std::ldexp(fraction + (exponent != 0 ? 1 : 0), std::max(exponent, 1) - 15);
  return code >> 15 != 0 ? -magnitude : magnitude;
}

// Toward zero: the highest code that is not above the value.
uint32_t to_small_float(float value, int width) {
  if (std::isnan(value)) return ones(mantissa_bits(width) + 5);
  if (std::signbit(value) && width != 16) return 0;
  uint32_t code = 0;
  for (uint32_t bit = 16u << mantissa_bits(width); bit != 0; bit >>= 1) {
    if (small_float(code | bit, width) <= std::abs(value)) code |= bit;
  }
  return code | (std::signbit(value) ? 0x8000 : 0);
}

uint32_t decode(const FormatModel& model, uint32_t code, int width) {
  if (model.is("UNORM")) return bits_of(float(code) / float(ones(width)));
  if (model.is("SNORM")) return bits_of(std::max(-1.0f, float(sign_extended(code, width)) / float(ones(width - 1))));
  if (model.is("SINT")) return sign_extended(code, width);
  return model.is("FLOAT") && width < 32 ? bits_of(small_float(code, width)) : code;
}

uint32_t encode(const FormatModel& model, uint32_t word, int width) {
  if (width == 32) return word;
  const auto highest = int32_t(ones(width - 1));
  if (model.is("UINT")) return std::min(word, ones(width));
  if (model.is("SINT")) return std::clamp(int32_t(word), -highest - 1, highest) & ones(width);
  const float value = std::bit_cast<float>(word);
  if (model.is("FLOAT")) return to_small_float(value, width);
  if (std::isnan(value)) return 0;
  if (model.is("UNORM")) return uint32_t(std::lround(std::clamp<double>(value, 0, 1) * ones(width)));
  return uint32_t(std::lround(std::clamp<double>(value, -1, 1) * highest)) & ones(width);
}

uint32_t code_at(const Words& data, const FormatModel& model, uint32_t texel, const Channel& channel) {
  const uint32_t bit = texel * model.bits() + channel.first_bit;
  return data[bit / 32] >> bit % 32 & ones(channel.width);
}

bool is_nan(const FormatModel& model, uint32_t code, int width) {
  return model.is("FLOAT") && width < 32 && std::isnan(small_float(code, width));
}

void expect_loaded(const FormatModel& model, const Words& data, const Words& loaded) {
  for (uint32_t texel = 0; texel < kThreads; ++texel) {
    const uint32_t* actual = &loaded[texel * 4];
    Words expected = {0, 0, 0, model.return_type() == "float" ? bits_of(1) : 1};
    for (const Channel& channel : model.channels()) {
      if (channel.component == 4) continue;
      const uint32_t code = texel < kTexels ? code_at(data, model, texel, channel) : 0;
      const uint32_t word = actual[channel.component];
      const bool both_nan = is_nan(model, code, channel.width) && std::isnan(std::bit_cast<float>(word));
      expected[channel.component] = both_nan ? word : decode(model, code, channel.width);
    }
    ASSERT_WORDS(Words(actual, actual + 4), expected) << "loading texel " << texel;
  }
}

bool stores(uint32_t thread) { return thread % 8 != 6; }

void expect_stored(const FormatModel& model, const Words& values, const Words& before, const Words& after) {
  for (uint32_t texel = 0; texel < kTexels; ++texel) {
    for (const Channel& channel : model.channels()) {
      const uint32_t value = values[texel * 4 + channel.component];
      const uint32_t expected =
          stores(texel) ? encode(model, value, channel.width) : code_at(before, model, texel, channel);
      const uint32_t actual = code_at(after, model, texel, channel);
      if (is_nan(model, expected, channel.width) && is_nan(model, actual, channel.width)) continue;
      ASSERT_EQ(actual, expected) << fmt::format("storing {:#x} in component {}", value, channel.component);
    }
  }
}

// Each list has a prime length, so that every value reaches every component.
Words values_to_store(bool floats) {
  const Words edges = floats ? Words{0,
                                     0x80000000,
                                     1,
                                     0x7f800000,
                                     0xff800000,
                                     0x7fc00000,
                                     0xff800001,
                                     bits_of(1),
                                     bits_of(-1),
                                     bits_of(0.5),
                                     bits_of(-0.5),
                                     bits_of(0.25),
                                     bits_of(1.5),
                                     bits_of(-7),
                                     bits_of(0.123),
                                     bits_of(-0.777),
                                     bits_of(0.999),
                                     bits_of(0.0021),
                                     bits_of(1025.75),
                                     bits_of(65504),
                                     bits_of(65535),
                                     bits_of(64700),
                                     bits_of(1e9),
                                     bits_of(-1e9),
                                     bits_of(0x1p-14),
                                     bits_of(0x1p-24),
                                     bits_of(3e-5),
                                     bits_of(0x1p-20),
                                     bits_of(1e-9)}
                             : Words{0,        1,          3,          4,          127,        128,   255,    256,
                                     1023,     1024,       32767,      32768,      65535,      65536, 0u - 1, 0u - 128,
                                     0u - 129, 0u - 32768, 0u - 32769, 0x7fffffff, 0x80000000, 77,    0u - 77};
  Words values(kThreads * 4);
  for (size_t i = 0; i < values.size(); ++i) values[i] = edges[i % edges.size()];
  return values;
}

Words texel_data(const FormatModel& model) {
  Words data = {0, ~0u, 0x80808080, 0x7f7f7f7f, 0x80008000, 0x7fff8001, 0xfc007c00, 0x03ff0001, 0xf83e07c0, 0x81};
  std::mt19937 random(1);
  while (data.size() < kTexels * model.bits() / 32) data.push_back(uint32_t(random()));
  return data;
}

// u1 gets what t0 holds and u2 what u0 held, then t1 is stored to u0. u3 gets both sizes.
std::string listing(const std::string& type) {
  return compute_listing({kThreads, 1, 1},
                         fmt::format("dcl_resource_buffer ({0},{0},{0},{0}) t0; dcl_resource_structured t1, 16;"
                                     "dcl_uav_typed_buffer ({0},{0},{0},{0}) u0; dcl_uav_structured u1, 16;"
                                     "dcl_uav_structured u2, 16; dcl_uav_raw u3",
                                     type),
                         R"(
    ld r0.xyzw, vThreadID.xxxx, t0.xyzw; store_structured u1.xyzw, tid, l(0), r0.xyzw
    ld_uav_typed r0.xyzw, vThreadID.xxxx, u0.wzyx; store_structured u2.xyzw, tid, l(0), r0.wzyx
    bufinfo r0.x, t0.xxxx; bufinfo r0.y, u0.xxxx; store_raw u3.xy, l(0), r0.xyxx
    and r0.x, tid, l(7); ieq r0.x, r0.x, l(6); retc_nz r0.x
    ld_structured r0.xyzw, tid, l(0), t1.xyzw; store_uav_typed u0.xyzw, vThreadID.xxxx, r0.xyzw)");
}

class Formats : public DeviceTest {
 protected:
  void check(const std::string& type) {
    const Shader shader = compile(listing(type));
    const Words values = values_to_store(type == "float");
    for (const FormatModel& model : buffer_formats()) {
      if (model.return_type() != type) continue;
      SCOPED_TRACE(model.name);
      const Words data = texel_data(model);
      std::vector<Slot> slots = {
          {"t1", values, 16}, {"u1", Words(kThreads * 4), 16}, {"u2", Words(kThreads * 4), 16}, {"u3", Words(2)}};
      if (model.for_input) slots.push_back({"t0", data, 0, model.format});
      if (model.for_uav) slots.push_back({"u0", data, 0, model.format});
      const Outcome outcome = run(shader, {}, slots);

      EXPECT_EQ(outcome.at("u3"), (Words{model.for_input ? kTexels : 0, model.for_uav ? kTexels : 0}));
      if (model.for_input) expect_loaded(model, data, outcome.at("u1"));
      if (!model.for_uav) continue;
      expect_loaded(model, data, outcome.at("u2"));
      expect_stored(model, values, data, outcome.at("u0"));
    }
  }
};
SM5_ON_EVERY_DEVICE(Formats);

TEST_P(Formats, FloatAndNormalised) { check("float"); }
TEST_P(Formats, Unsigned) { check("uint"); }
TEST_P(Formats, Signed) { check("sint"); }

}  // namespace
}  // namespace sm5::test
