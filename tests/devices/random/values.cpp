// The generator's operands and arithmetic.
#include <algorithm>
#include <bit>

#include "tests/devices/random/generator.hpp"

namespace sm5::test {
namespace {

using detail::Opcode;
using detail::Role;

// NaN payloads may differ between devices, so a NaN is replaced by one NaN.
std::string canonicalise(const detail::OpcodeInfo& info, const std::string& name, const std::string& mask) {
  if (info.roles[0] == Role::dst_f32) {
    return fmt::format("ne r8.{1}, {0}.xyzw, {0}.xyzw; movc {0}.{1}, r8.xyzw, {2}, {0}.xyzw\n", name, mask,
                       literal(Words(4, 0x7fc00000)));
  }
  if (info.roles[0] == Role::dst_f64) {
    return fmt::format("dne r8.xy, {0}.xyzw, {0}.xyzw; dmovc {0}.{1}, r8.xyxy, {2}, {0}.xyzw\n", name, mask,
                       literal({0, 0x7ff80000, 0, 0x7ff80000}, 'd'));
  }
  if (info.opcode != Opcode::f32tof16) return "";
  return fmt::format("and r8.{1}, {0}.xyzw, {2}; ult r8.{1}, {3}, r8.xyzw; movc {0}.{1}, r8.xyzw, {2}, {0}.xyzw\n",
                     name, mask, literal(Words(4, 0x7fff)), literal(Words(4, 0x7c00)));
}

}  // namespace

uint32_t ProgramGenerator::edge_value() {
  static const Words edges = {0,          1,          2,          31,         32,         33,         0xffff,
                              0x7fffffff, 0x80000000, 0x80000001, 0xfffffffc, 0xffffffff, 0x007fffff, 0x00800000,
                              0x3f000000, 0x3f800000, 0xbf800000, 0x4b000001, 0x4f000000, 0xcf000000, 0x4f800000,
                              0x477fe000, 0x7f7fffff, 0x7f800000, 0xff800000, 0x7fc00000, 0x7f800001, 0x3ff00000,
                              0x7ff00000, 0xfff80000, 0x41e00000, 0x000fffff};
  switch (below(6)) {
    case 0: return below(20);
    case 1: return std::bit_cast<uint32_t>((float(below(4000)) - 2000) / 48);
    case 2:
    case 3: return uint32_t(random_());
    default: return pick(edges);
  }
}

Words ProgramGenerator::edge_values(size_t count) {
  Words words(count);
  std::ranges::generate(words, [&] { return edge_value(); });
  return words;
}

std::string ProgramGenerator::data_register(bool uniform) {
  if (uniform || one_in(10)) return pick_text({"r1", "r2"});
  return pick_text({"r0", "r3", "r4", "r5"});
}

std::string ProgramGenerator::component() { return {"xyzw"[below(4)]}; }

std::string ProgramGenerator::swizzle() {
  if (one_in(3)) return "xyzw";
  std::string letters;
  while (letters.size() < 4) letters += component();
  return letters;
}

std::string ProgramGenerator::mask() {
  return one_in(2) ? component() : pick_text({"xy", "xz", "yw", "zw", "xyz", "yzw", "xyzw"});
}

std::string ProgramGenerator::scalar(bool uniform) {
  if (one_in(6)) return literal({edge_value()});
  if (one_in(8)) return fmt::format("r{}.x", 10 + below(3));
  const std::string name = data_register(uniform || one_in(4));
  return name + '.' + component();
}

// A register's component as it is, or a loop's count; seldom in range by chance.
std::string ProgramGenerator::index(bool uniform) {
  if (one_in(3)) return std::to_string(below(4));
  const std::string relative = uniform ? pick_text({"r10.x", "r11.x", "r1.x", "r2.w"})
                                       : pick_text({"r10.x", "r0.x", "r3.y", "r3.w", "r5.z", "r7.y"});
  return fmt::format("{} + {}", relative, below(3));
}

// A four-component source, without its swizzle.
std::string ProgramGenerator::vector(bool uniform) {
  switch (below(12)) {
    case 0: return "cb0[" + index(uniform) + "]";
    case 1: return "icb[" + index(uniform) + "]";
    case 2: return uniform ? "r1" : fmt::format("x{}", below(2)).append("[").append(index(false)).append("]");
    default: return data_register(uniform || one_in(4));
  }
}

std::string ProgramGenerator::source(Role role, bool uniform) {
  const bool is_double = role == Role::f64;
  if (one_in(5)) return literal(one_in(2) ? edge_values(4) : Words(4, edge_value()), is_double ? 'd' : 'l');
  std::string text;
  if (role == Role::u32 && one_in(8)) {
    text = uniform ? pick_text({"r10.xxxx", "vThreadGroupID.xyzx"})
                   : pick_text({"vThreadID.xyxz", "vThreadIDInGroup.xxyz", "r7.xxxy"});
  } else {
    text = vector(uniform);
    text += '.' + (is_double ? pick_text({"xyzw", "xyxy", "zwxy", "zwzw"}) : swizzle());
  }
  if (role != Role::u32 && one_in(8)) text = '|' + text + '|';
  return one_in(8) ? '-' + text : text;
}

const detail::OpcodeInfo& ProgramGenerator::pick_opcode(detail::Family family) {
  for (const auto table = detail::instruction_table();;) {
    const detail::OpcodeInfo& info = table[below(table.size())];
    if (info.family == family && info.opcode != Opcode::check_access_fully_mapped) return info;
  }
}

std::string ProgramGenerator::arithmetic() {
  // Compilers have most to say about these, so they come more often than their share.
  static const std::vector<Opcode> common = {Opcode::mov,  Opcode::movc, Opcode::iadd, Opcode::imad, Opcode::ishl,
                                             Opcode::ushr, Opcode::and_, Opcode::xor_, Opcode::imul, Opcode::udiv};
  const detail::OpcodeInfo& info = one_in(4) ? detail::info(pick(common)) : pick_opcode(detail::Family::arithmetic);
  const bool uniform = one_in(4);
  const Role result = info.roles[0];
  const std::string name = data_register(uniform);
  const std::string written = result == Role::dst_f64          ? pick_text({"xy", "zw", "xyzw"})
                              : info.roles.back() == Role::f64 ? pick_text({"x", "z", "xy", "yw"})
                                                               : mask();
  std::string sources;
  for (const Role role : info.roles) {
    if (is_destination(role)) continue;
    sources += ", " + source(info.opcode == Opcode::swapc ? Role::u32 : role, uniform);
  }
  const bool two_results = is_destination(info.roles[1]);

  // Devices agree only on whether an approximation is a number.
  if (info.has(detail::trait::approximate)) {
    return fmt::format("{} {}r8.{}{}; eq {}.{}, r8.xyzw, r8.xyzw\n", info.mnemonic(), two_results ? "null, " : "",
                       written, sources, name, written);
  }
  std::string destinations = name + '.' + written;
  if (two_results) {
    std::string other = data_register(uniform);
    other = other == name ? (info.opcode == Opcode::swapc ? "r9.x" : "null") : other + '.' + mask();
    destinations = one_in(2) ? destinations + ", " + other : other + ", " + destinations;
  }
  const bool saturates = result != Role::dst_u32 && info.roles.back() != Role::u32 && one_in(8);
  return fmt::format("{}{} {}{}\n", info.mnemonic(), saturates ? "_sat" : "", destinations, sources) +
         canonicalise(info, name, written);
}

std::string ProgramGenerator::indexable_store() {
  const std::array parts = {std::to_string(below(2)), index(one_in(2)), mask(), source(Role::any, one_in(3))};
  return fmt::format("mov x{}[{}].{}, {}\n", parts[0], parts[1], parts[2], parts[3]);
}

}  // namespace sm5::test
