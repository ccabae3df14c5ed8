// The generator's control flow.
#include <algorithm>

#include "tests/devices/random/generator.hpp"

namespace sm5::test {
namespace {

constexpr uint32_t kDeepest = 4;

// cb0[0] holds the group counts.
constexpr const char* kPrologue = R"(
imad r7.y, vThreadGroupID.z, cb0[0].y, vThreadGroupID.y; imad r7.y, r7.y, cb0[0].x, vThreadGroupID.x
imad r7.x, r7.y, l({}), tid
and r8.x, r7.x, l(63); ishl r8.x, r8.x, l(2); ld_raw r0.xyzw, r8.x, t0.xyzw
mov r1.xyzw, cb0[1].xyzw; mov r2.xyzw, cb0[2].xyzw; mov r3.xyz, vThreadID.xyzx; mov r3.w, tid
imad r4.xyzw, r7.xxyy, cb0[3].xyzw, r0.wzyx
)";

constexpr const char* kStoreChecksum = "store_structured u0.xyzw, r7.x, l(96), r6.xyzw\n";

}  // namespace

ProgramGenerator::ProgramGenerator(uint32_t seed) : random_(seed) {
  choose_layout();
  std::string body = fmt::format(kPrologue, group_threads_);
  body += block({}, 24);
  for (uint32_t r = 0; r < kDataRegisters; ++r)
    add_line(body, "store_structured u0.xyzw, r7.x, l({}), r{}.xyzw", r * 16, r);
  body += kStoreChecksum;
  listing_ = compute_listing(group_size_, declarations(), body);
}

std::string ProgramGenerator::block(const Place& place, uint32_t statements) {
  std::string code;
  for (uint32_t i = 0; i < statements; ++i) code += statement(place);
  return code;
}

std::string ProgramGenerator::statement(const Place& place) {
  if (below(4 + 2 * place.depth) == 0 && place.depth < kDeepest) {
    const uint32_t kind = below(5);
    return kind < 2 ? branch(place) : kind < 4 ? loop(place) : selection(place);
  }
  if (one_in(place.depth == 0 ? 30 : 6)) return jump(place);
  if (place.converged && one_in(8)) return exchange();
  return straight_line();
}

// Repeating an earlier statement tempts a device to reuse a value that has since changed.
std::string ProgramGenerator::straight_line() {
  if (!history_.empty() && one_in(6))
    return history_[history_.size() - 1 - below(std::min<size_t>(history_.size(), 6))];
  std::string code;
  switch (below(12)) {
    case 0: code = read_input(); break;
    case 1:
    case 2: code = own_access(); break;
    case 3: code = accumulate(); break;
    case 4: code = indexable_store(); break;
    default: code = arithmetic();
  }
  if (one_in(3)) add_line(code, "imad r6.xyzw, r6.yzwx, l(33, 35, 37, 39), {}.xyzw", data_register(false));
  history_.push_back(code);
  return code;
}

// Leaves in r8.x a number within `mask`. If `uniform`, it is the same for a group's threads at a converged place.
std::string ProgramGenerator::choose(const Place& place, bool uniform, uint32_t mask) {
  std::string value;
  if (!uniform) {
    value = one_in(2) ? scalar() : pick_text({"tid", "r7.x", "vThreadID.y", "r0.x"});
  } else if (place.loops > 0 && one_in(2)) {
    value = fmt::format("r{}.x", 10 + below(place.loops));
  } else {
    value = pick_text({"r7.y", "vThreadGroupID.x", "cb0[4].x", "cb0[5].y", "cb0[6].z", "l(1)"});
  }
  if (!uniform && mask == 1 && one_in(3)) return fmt::format("ult r8.x, {}, l({})\n", value, below(group_threads_ + 1));
  return fmt::format("ushr r8.x, {}, l({}); and r8.x, r8.x, l({})\n", value, one_in(2) ? 0 : below(uniform ? 2 : 6),
                     mask);
}

std::string ProgramGenerator::branch(Place place) {
  const bool uniform = one_in(2);
  std::string code = choose(place, uniform, 1);
  code += "if" + test() + " r8.x\n";
  ++place.depth;
  place.converged &= uniform;
  code += block(place, below(5));
  if (one_in(2)) code += "else\n" + block(place, below(4));
  return code + "endif\n";
}

std::string ProgramGenerator::loop(Place place) {
  const bool uniform = one_in(2);
  std::string code = choose(place, uniform || one_in(3), 3);
  const uint32_t counter = 10 + place.loops++;
  ++place.depth;
  place.converged &= uniform;
  place.break_converged = place.continue_converged = place.converged;
  add_line(code, "iadd r{0}.y, r8.x, l({1}); mov r{0}.x, l(0); loop", counter, below(2));
  add_line(code, "uge r8.x, r{0}.x, r{0}.y; breakc_nz r8.x; iadd r{0}.x, r{0}.x, l(1)", counter);
  return code + block(place, 2 + below(5)) + "endloop\n";
}

std::string ProgramGenerator::selection(Place place) {
  const bool uniform = one_in(2);
  std::string code = choose(place, uniform, 3) + "switch r8.x\n";
  ++place.depth;
  place.converged &= uniform;
  place.break_converged = place.converged;
  std::vector<std::string> labels = {"case l(0)", "case l(1)", "case l(2)", "case l(-1)", "default"};
  for (uint32_t left = 1 + below(labels.size()); left > 0; --left) {
    const auto label = labels.begin() + below(labels.size());
    code += *label + '\n';
    labels.erase(label);
    if (left == 1 || !one_in(3)) code += block(place, below(3)) + "break\n";
  }
  return code + "endswitch\n";
}

// What was converged must stay so, for the barriers in it. A thread may return at any time: barriers do not wait for
// it.
std::string ProgramGenerator::jump(const Place& place) {
  const bool breaks = one_in(2);
  const std::optional<bool> target_converged = breaks ? place.break_converged : place.continue_converged;
  std::string code, name;
  if (target_converged && (place.converged || !*target_converged)) {
    name = breaks ? "break" : "continue";
    code = choose(place, *target_converged || one_in(3), 1);
  } else if (one_in(2)) {
    name = "ret";
    code = kStoreChecksum + choose(place, one_in(3), 7) + "ine r8.x, r8.x, l(3)\n";
  } else {
    return straight_line();
  }
  const std::string when = name == "ret" ? "_z" : test();
  if (one_in(2)) return code + name + "c" + when + " r8.x\n";
  return code + "if" + when + " r8.x\n" + straight_line() + name + "; endif\n";
}

}  // namespace sm5::test
