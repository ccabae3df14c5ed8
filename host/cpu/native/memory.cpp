// Loads and stores of words in AVX2. Each looks at its eight addresses as it runs; one access nearly always finds the
// same pattern, so the processor predicts the choice.
#include <cstddef>

#include "host/cpu/native/writer.hpp"

namespace sm5::detail::cpu::native {
namespace {

using asmjit::Label;

// The region's first word and its limit, and one lane's word.
constexpr x86::Gpq kWords = x86::rax, kLimit = x86::rcx, kWord = x86::rdx, kWork = x86::r8;

x86::Mem field(const Writer& w, size_t offset) {
  return x86::ptr(kRegions, static_cast<int32_t>(w.action().region * sizeof(Region) + offset));
}

x86::Mem word_at(uint32_t nth) { return x86::ptr(kWords, kWord, 2, static_cast<int32_t>(4 * nth)); }
x86::Mem on_stack(uint32_t vector, uint32_t lane = 0) {
  return x86::ptr(x86::rsp, static_cast<int32_t>(vector * kVectorBytes + 4 * lane));
}

// All ones in `to` where `words` is at least the vector in it.
void mark_at_least(Writer& w, const Ymm& to, const Ymm& words) {
  w.code.vpmaxud(to, to, words);
  w.code.vpcmpeqd(to, to, words);
}

void locate(Writer& w) {
  const uint32_t stride = w.region().stride / 4, span = w.action().select;
  const Ymm index = w.in(0), d = w.out();
  w.code.vpbroadcastd(kT0, field(w, offsetof(Region, count)));
  mark_at_least(w, kT0, index);
  std::has_single_bit(stride) ? w.code.vpslld(d, index, std::countr_zero(stride))
                              : w.code.vpmulld(d, index, w.constant(stride));
  if (const auto offset = w.known(1); offset && *offset / 4 + span <= stride) {
    if (*offset != 0) w.code.vpaddd(d, d, w.constant(*offset / 4));
  } else {
    w.code.vpsrld(kT1, w.in(1), 2);
    w.code.vpaddd(d, d, kT1);
    w.code.vpcmpgtd(kT1, kT1, w.constant(stride - span));
    w.code.vpor(kT0, kT0, kT1);
  }
  if (w.known(2) != 0u) w.code.emit(x86::Inst::kIdVpaddd, d, d, w.any(2));
  w.code.vblendvps(d, d, w.constant(kOutside), kT0);
}

// Leaves each lane's distance from the first in kT0.
void begin_access(Writer& w, const Ymm& words) {
  w.code.mov(kWords, field(w, offsetof(Region, words)));
  w.code.mov(kLimit.r32(), field(w, offsetof(Region, limit)));
  w.code.vmovd(kWord.r32(), words.xmm());
  w.code.vpbroadcastd(kT0, words.xmm());
  w.code.vpsubd(kT0, words, kT0);
}

void require_inside(Writer& w, uint32_t count, const Label& otherwise) {
  w.code.lea(kWork, x86::ptr(kWord, static_cast<int32_t>(count)));
  w.code.cmp(kWork, kLimit);
  w.code.ja(otherwise);
}

void require_neighbours(Writer& w, const Label& otherwise) {
  w.code.vpxor(kT1, kT0, w.constants({0, 1, 2, 3, 4, 5, 6, 7}));
  w.code.vptest(kT1, kT1);
  w.code.jnz(otherwise);
}

// All ones in kT0 for the lanes whose nth word is outside.
void mark_outside(Writer& w, const Ymm& words, uint32_t nth) {
  w.code.vmovd(kT0.xmm(), kLimit.r32());
  w.code.vpbroadcastd(kT0, kT0.xmm());
  if (nth != 0) {
    w.code.vpmaxud(kT0, kT0, w.constant(nth));
    w.code.vpsubd(kT0, kT0, w.constant(nth));
  }
  mark_at_least(w, kT0, words);
}

// Four words from each lane's structure at once, then turned so that each register has one word of every lane.
void load_transposed(Writer& w, const Ymm& words, const std::array<Ymm, 4>& d) {
  w.code.vmovups(on_stack(0), words);
  for (uint32_t lane = 0; lane < 4; ++lane) {
    w.code.mov(kWord.r32(), on_stack(0, lane));
    w.code.vmovups(d[lane].xmm(), word_at(0));
    w.code.mov(kWord.r32(), on_stack(0, lane + 4));
    w.code.vinsertf128(d[lane], d[lane], word_at(0), 1);
  }
  w.code.vunpcklps(kT0, d[0], d[1]);
  w.code.vunpckhps(kT1, d[0], d[1]);
  w.code.vunpcklps(kT2, d[2], d[3]);
  w.code.vunpckhps(d[3], d[2], d[3]);
  w.code.vshufps(d[0], kT0, kT2, 0x44);
  w.code.vshufps(d[1], kT0, kT2, 0xee);
  w.code.vshufps(d[2], kT1, d[3], 0x44);
  w.code.vshufps(d[3], kT1, d[3], 0xee);
}

// On many processors this is faster than the gather instruction, and on none much slower.
void load_lane_by_lane(Writer& w, const Ymm& words, const Ymm& d, uint32_t nth) {
  w.code.vmovups(on_stack(0), words);
  for (uint32_t lane = 0; lane < kVectorLanes; ++lane) {
    const x86::Xmm half = (lane < 4 ? d : kT1).xmm();
    w.code.mov(kWord.r32(), on_stack(0, lane));
    lane % 4 == 0 ? w.code.vmovd(half, word_at(nth)) : w.code.vpinsrd(half, half, word_at(nth), lane % 4);
  }
  w.code.vinserti128(d, d, kT1.xmm(), 1);
}

// Inactive lanes load too, if their word is inside: that is harmless, and saves testing the mask.
void load(Writer& w) {
  const SetBits wanted{w.action().select};
  const uint32_t span = std::bit_width(wanted.bits);
  const bool several = !std::has_single_bit(wanted.bits);
  const Ymm words = w.in(0);
  std::array<Ymm, 4> d;
  for (uint32_t nth = 0, output = 0; nth < 4; ++nth) {
    if ((wanted.bits >> nth & 1) != 0)
      d[nth] = w.out(output++);
    else if (several)
      d[nth] = w.spare();
  }
  const Label apart = w.code.newLabel(), scattered = w.code.newLabel(), singly = w.code.newLabel(),
              done = w.code.newLabel();
  begin_access(w, words);
  if (!several && !w.step().inputs[0].uniform()) {
    require_neighbours(w, apart);
    require_inside(w, kVectorLanes + span - 1, singly);
    w.code.vmovups(d[span - 1], word_at(span - 1));
    w.code.jmp(done);
  }
  w.code.bind(apart);
  w.code.vptest(kT0, kT0);
  w.code.jnz(scattered);
  require_inside(w, span, singly);
  for (const uint32_t nth : wanted) w.code.vbroadcastss(d[nth], word_at(nth));
  w.code.jmp(done);

  w.code.bind(scattered);
  mark_outside(w, words, several ? 3 : span - 1);
  w.code.vptest(kT0, kT0);
  w.code.jnz(singly);
  several ? load_transposed(w, words, d) : load_lane_by_lane(w, words, d[span - 1], span - 1);
  w.code.jmp(done);

  w.code.bind(singly);
  for (const uint32_t nth : wanted) {
    mark_outside(w, words, nth);
    w.code.vpxor(kT0, kT0, w.constant(~0u));
    w.code.vpxor(d[nth], d[nth], d[nth]);
    w.code.vpgatherdd(d[nth], x86::ptr(kWords, words, 2, static_cast<int32_t>(4 * nth)), kT0);
  }
  w.code.bind(done);
}

void store_lane_by_lane(Writer& w, const Ymm& words, const std::vector<Ymm>& values) {
  constexpr x86::Gpd kLanesLeft = x86::r13d, kValue = x86::r14d;
  const Label lane = w.code.newLabel(), next = w.code.newLabel();
  w.code.vmovups(on_stack(0), words);
  for (uint32_t nth = 0; nth < values.size(); ++nth) w.code.vmovups(on_stack(1 + nth), values[nth]);
  const auto of_lane = [](uint32_t vector) {
    return x86::ptr(x86::rsp, kWork, 2, static_cast<int32_t>(vector * kVectorBytes));
  };
  w.code.movzx(kLanesLeft, Writer::active_bits());
  w.code.bind(lane);
  w.code.tzcnt(kWork.r32(), kLanesLeft);
  w.code.mov(kWord.r32(), of_lane(0));
  for (uint32_t nth = 0; nth < values.size(); ++nth) {
    if (nth != 0) w.code.add(kWord, 1);
    w.code.cmp(kWord, kLimit);
    w.code.jae(next);
    w.code.mov(kValue, of_lane(1 + nth));
    w.code.mov(word_at(0), kValue);
  }
  w.code.bind(next);
  w.code.blsr(kLanesLeft, kLanesLeft);
  w.code.jnz(lane);
}

void store(Writer& w) {
  const Ymm words = w.in(0);
  std::vector<Ymm> values;
  for (size_t nth = 1; nth < w.step().input_count; ++nth) values.push_back(w.in(nth));
  const Label singly = w.code.newLabel(), partly = w.code.newLabel(), done = w.code.newLabel();
  begin_access(w, words);
  if (values.size() == 1) {
    require_neighbours(w, singly);
    require_inside(w, kVectorLanes, singly);
    w.code.cmp(Writer::active_bits(), -1);
    w.code.jne(partly);
    w.code.vmovups(word_at(0), values[0]);
    w.code.jmp(done);
    w.code.bind(partly);
    // In a UAV, another thread of the host may be writing the words between.
    if (w.region().kind != RegionSpec::Kind::buffer) {
      w.spread_active_bits(kT0);
      w.code.vmovups(kT1, word_at(0));
      w.code.vblendvps(kT1, kT1, values[0], kT0);
      w.code.vmovups(word_at(0), kT1);
      w.code.jmp(done);
    }
  }
  w.code.bind(singly);
  store_lane_by_lane(w, words, values);
  w.code.bind(done);
}

}  // namespace

bool knows_memory(const Context& context, const Action& action) {
  const Operation operation = action.operation;
  if (operation != Operation::locate && operation != Operation::load && operation != Operation::store) return false;
  const RegionSpec& region = context.plan.regions[action.region];
  return !region.is_range && (operation == Operation::locate || !region.seen_by_others);
}

void write_memory(Writer& writer) {
  const Operation operation = writer.action().operation;
  (operation == Operation::locate ? locate : operation == Operation::load ? load : store)(writer);
}

}  // namespace sm5::detail::cpu::native
