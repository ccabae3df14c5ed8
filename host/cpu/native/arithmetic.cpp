// Arithmetic in AVX2. Each form gives the bits of its function in kernels/, and the device tests hold it to that.
#include "host/cpu/native/writer.hpp"

namespace sm5::detail::cpu::native {
namespace {

using asmjit::InstId;
using asmjit::Operand;
namespace Id = x86::Inst;
using Form = void (*)(Writer&);

// The predicates of vcmpps.
constexpr uint32_t kEqual = 0, kLess = 1, kUnordered = 3, kUnequal = 4, kOrdered = 7, kAtLeast = 13, kGreater = 14;
constexpr uint32_t kTwoTo31 = 0x4f000000, kTwoTo32 = 0x4f800000, kTwoTo16 = 0x47800000;

void move(Writer& w) {
  const Operand a = w.any(0);
  w.code.emit(Id::kIdVmovups, w.out(), a);
}

template <InstId Instruction>
void binary(Writer& w) {
  const Ymm a = w.in(0);
  const Operand b = w.any(1);
  w.code.emit(Instruction, w.out(), a, b);
}

template <InstId Instruction, uint32_t Bits>
void with_constant(Writer& w) {
  const Ymm a = w.in(0);
  w.code.emit(Instruction, w.out(), a, w.constant(Bits));
}

// A denormal stays one that stands for a zero.
template <InstId Instruction, uint32_t Bits>
void change_sign(Writer& w) {
  const Ymm a = w.float_in(0);
  w.code.emit(Instruction, w.out(0, w.is_unflushed(0)), a, w.constant(Bits));
}

void choose(Writer& w) {
  const bool swaps = w.action().opcode == Opcode::swapc && w.action().select == 0;
  const Ymm condition = w.in(0), nonzero = w.in(swaps ? 2 : 1);
  const Operand zero = w.any(swaps ? 1 : 2);
  w.code.vpcmpeqd(kT0, condition, w.constant(0));
  w.code.emit(Id::kIdVblendvps, w.out(), nonzero, zero, kT0);
}

void blend(Writer& w) {
  const Ymm old = w.in(1);
  const Operand value = w.any(0);
  const Ymm active = w.active_lanes();
  w.code.emit(Id::kIdVblendvps, w.out(), old, value, active);
}

// AVX2 compares only for equal and signed greater.
template <InstId Prepare, InstId Compare, bool Swapped, bool Inverted>
void compare(Writer& w) {
  const Ymm a = w.in(Swapped ? 1 : 0);
  Operand b = w.any(Swapped ? 0 : 1);
  const Ymm d = w.out();
  if (Prepare != Id::kIdNone) {
    w.code.emit(Prepare, d, a, b);
    b = d;
  }
  w.code.emit(Compare, d, a, b);
  if (Inverted) w.code.vpxor(d, d, w.constant(~0u));
}

template <bool Adds>
void multiply_low(Writer& w) {
  const Ymm a = w.in(0);
  const Operand b = w.any(1), c = Adds ? w.any(2) : Operand();
  const Ymm d = w.out();
  if (const auto factor = w.known(1); factor && std::has_single_bit(*factor)) {
    w.code.vpslld(d, a, std::countr_zero(*factor));
  } else {
    w.code.emit(Id::kIdVpmulld, d, a, b);
  }
  if (Adds) w.code.emit(Id::kIdVpaddd, d, d, c);
}

void multiply_high(Writer& w, InstId multiply, const Ymm& d, const Ymm& a, const Ymm& b) {
  w.code.vpsrlq(kT0, a, 32);
  w.code.vpsrlq(kT1, b, 32);
  w.code.emit(multiply, kT0, kT0, kT1);
  w.code.emit(multiply, d, a, b);
  w.code.vpsrlq(d, d, 32);
  w.code.vpblendd(d, d, kT0, 0xaa);
}

template <InstId Multiply>
void multiply(Writer& w) {
  if (w.action().select == 1) return multiply_low<false>(w);
  const Ymm a = w.in(0), b = w.in(1);
  multiply_high(w, Multiply, w.out(), a, b);
}

// By a constant above 1, as Granlund and Montgomery do it.
void divide(Writer& w) {
  const uint32_t divisor = *w.known(1), bits = std::bit_width(divisor - 1);
  const Ymm a = w.in(0), d = w.out();
  w.code.vmovups(kT2, w.constant(static_cast<uint32_t>((((uint64_t{1} << bits) - divisor) << 32) / divisor + 1)));
  multiply_high(w, Id::kIdVpmuludq, d, a, kT2);
  w.code.vpsubd(kT0, a, d);
  w.code.vpsrld(kT0, kT0, 1);
  w.code.vpaddd(d, d, kT0);
  w.code.vpsrld(d, d, bits - 1);
  if (w.action().select == 0) return;
  w.code.vpmulld(d, d, w.constant(divisor));
  w.code.vpsubd(d, a, d);
}

struct Shift {
  InstId by_constant, by_lane;
};

constexpr Shift kLeft{Id::kIdVpslld, Id::kIdVpsllvd}, kRight{Id::kIdVpsrld, Id::kIdVpsrlvd},
    kSignedRight{Id::kIdVpsrad, Id::kIdVpsravd};

void shift_by_input(Writer& w, Shift kind, const Ymm& d, const Ymm& a, size_t count) {
  if (const auto known = w.known(count)) {
    w.code.emit(kind.by_constant, d, a, *known & 31);
  } else {
    w.code.vpand(kT0, w.in(count), w.constant(31));
    w.code.emit(kind.by_lane, d, a, kT0);
  }
}

template <const Shift& Kind>
void shift(Writer& w) {
  const Ymm a = w.in(0);
  shift_by_input(w, Kind, w.out(), a, 1);
}

// As many low bits as the first input says.
Operand low_bits(Writer& w) {
  if (const auto width = w.known(0)) return w.constant((1u << (*width & 31)) - 1);
  w.code.vmovups(kT1, w.constant(1));
  shift_by_input(w, kLeft, kT1, kT1, 0);
  w.code.vpaddd(kT1, kT1, w.constant(~0u));
  return kT1;
}

void extract_unsigned(Writer& w) {
  const Ymm a = w.in(2), d = w.out();
  shift_by_input(w, kRight, d, a, 1);
  w.code.emit(Id::kIdVpand, d, d, low_bits(w));
}

// Of a constant width that is not 0.
void extract_signed(Writer& w) {
  const Ymm a = w.in(2), d = w.out();
  shift_by_input(w, kSignedRight, d, a, 1);
  w.code.vpslld(d, d, (0u - *w.known(0)) & 31);
  w.code.vpsrad(d, d, (0u - *w.known(0)) & 31);
}

void insert(Writer& w) {
  const Ymm bits = w.in(2), base = w.in(3), d = w.out();
  w.code.emit(Id::kIdVmovups, kT1, low_bits(w));
  shift_by_input(w, kLeft, kT1, kT1, 1);
  shift_by_input(w, kLeft, d, bits, 1);
  w.code.vpand(d, d, kT1);
  w.code.vpandn(kT1, kT1, base);
  w.code.vpor(d, d, kT1);
}

// A float's exponent is the position of its highest bit, plus 127.
void lowest_bit(Writer& w) {
  const Ymm a = w.in(0), d = w.out();
  w.code.vpsignd(d, a, w.constant(~0u));
  w.code.vpand(d, d, a);
  w.code.vcvtdq2ps(d, d);
  w.code.vpaddd(d, d, d);
  w.code.vpsrld(d, d, 24);
  w.code.vpsubd(d, d, w.constant(127));
  w.code.vpmaxsd(d, d, w.constant(~0u));
}

void leading_zeros(Writer& w) {
  const Ymm a = w.in(0), d = w.out();
  // Without its second bit, the number cannot round up to the next power of two.
  w.code.vpsrld(d, a, 1);
  w.code.vpandn(d, d, a);
  w.code.vcvtdq2ps(d, d);
  w.code.vpsrld(d, d, 23);
  w.code.vmovups(kT0, w.constant(127 + 31));
  w.code.vpsubusw(d, kT0, d);
  w.code.vpcmpeqd(kT0, a, w.constant(0));
  w.code.vpor(d, d, kT0);
}

// Looks up each byte's low half, into kT0, and its high half, into kT1.
void look_up_nibbles(Writer& w, const Ymm& a, const std::array<uint32_t, 4>& table) {
  w.code.vmovups(kT2, w.constants({table[0], table[1], table[2], table[3], table[0], table[1], table[2], table[3]}));
  w.code.vpsrld(kT1, a, 4);
  w.code.vpand(kT0, a, w.constant(0x0f0f0f0f));
  w.code.vpand(kT1, kT1, w.constant(0x0f0f0f0f));
  w.code.vpshufb(kT0, kT2, kT0);
  w.code.vpshufb(kT1, kT2, kT1);
}

void count_bits(Writer& w) {
  const Ymm a = w.in(0), d = w.out();
  look_up_nibbles(w, a, {0x02010100, 0x03020201, 0x03020201, 0x04030302});
  w.code.vpaddb(d, kT0, kT1);
  w.code.vpmaddubsw(d, d, w.constant(0x01010101));
  w.code.vpmaddwd(d, d, w.constant(0x00010001));
}

void reverse_bits(Writer& w) {
  const Ymm a = w.in(0), d = w.out();
  look_up_nibbles(w, a, {0x0c040800, 0x0e060a02, 0x0d050901, 0x0f070b03});
  w.code.vpslld(kT0, kT0, 4);
  w.code.vpor(d, kT0, kT1);
  w.code.vpshufb(
      d, d,
      w.constants({0x00010203, 0x04050607, 0x08090a0b, 0x0c0d0e0f, 0x00010203, 0x04050607, 0x08090a0b, 0x0c0d0e0f}));
}

void negate_integer(Writer& w) {
  const Ymm a = w.in(0);
  w.code.vpsignd(w.out(), a, w.constant(~0u));
}

void signed_to_float(Writer& w) {
  const Ymm a = w.in(0);
  w.code.vcvtdq2ps(w.out(), a);
}

// Both halves convert exactly, so there is one rounding.
void unsigned_to_float(Writer& w) {
  const Ymm a = w.in(0), d = w.out();
  w.code.vpsrld(kT0, a, 16);
  w.code.vpand(d, a, w.constant(0xffff));
  w.code.vcvtdq2ps(kT0, kT0);
  w.code.vcvtdq2ps(d, d);
  w.code.vfmadd231ps(d, kT0, w.constant(kTwoTo16));
}

template <InstId Instruction>
void float_binary(Writer& w) {
  const Ymm a = w.float_in(0);
  const Operand b = w.float_any(1);
  w.code.emit(Instruction, w.out(0, true), a, b);
}

template <uint32_t Predicate>
void float_compare(Writer& w) {
  const Ymm a = w.float_in(0);
  const Operand b = w.float_any(1);
  w.code.emit(Id::kIdVcmpps, w.out(), a, b, Predicate);
}

void multiply_add(Writer& w) {
  const Ymm a = w.float_in(0);
  const Operand b = w.float_any(1), c = w.float_any(2);
  const Ymm d = w.out(0, true);
  w.code.emit(Id::kIdVmovups, d, c);
  w.code.emit(Id::kIdVfmadd231ps, d, a, b);
}

template <size_t Terms>
void dot(Writer& w) {
  const Ymm d = w.out(0, true);
  for (size_t term = 0; term < Terms; ++term) {
    const Ymm a = w.float_in(term);
    w.code.emit(term == 0 ? Id::kIdVmulps : Id::kIdVfmadd231ps, d, a, w.float_any(Terms + term));
  }
}

template <bool Root, bool Reciprocal>
void root_or_reciprocal(Writer& w) {
  const Ymm a = w.float_in(0), d = w.out(0, !Root);
  if (Root) w.code.vsqrtps(d, a);
  if (!Reciprocal) return;
  w.code.vmovups(kT0, w.constant(kFloatOne));
  w.code.vdivps(d, kT0, Root ? d : a);
}

// The processor's forms give the second operand for equal zeros and for any NaN.
template <bool Least>
void extreme(Writer& w) {
  w.code.vmulps(kT0, w.float_in(0), w.constant(kFloatOne));
  w.code.vmulps(kT1, w.float_in(1), w.constant(kFloatOne));
  const Ymm d = w.out();
  w.code.emit(Least ? Id::kIdVminps : Id::kIdVmaxps, d, kT0, kT1);
  w.code.vcmpps(kT2, kT0, kT1, Least ? kEqual : kUnequal);
  w.code.emit(Least ? Id::kIdVandps : Id::kIdVorps, kT2, kT2, kT0);
  w.code.emit(Least ? Id::kIdVorps : Id::kIdVandps, d, d, kT2);
  w.code.vcmpps(kT2, kT1, kT1, kUnordered);
  w.code.vblendvps(d, d, kT0, kT2);
}

void saturate(Writer& w) {
  const Ymm a = w.float_in(0), d = w.out();
  w.code.vcmpps(d, a, w.constant(0), kGreater);
  w.code.vandps(d, d, a);
  w.code.vminps(d, d, w.constant(kFloatOne));
}

template <uint32_t Direction>
void round(Writer& w) {
  const Ymm a = w.float_in(0);
  w.code.vroundps(w.out(), a, Direction);
}

void fraction(Writer& w) {
  const Ymm a = w.float_in(0), d = w.out();
  w.code.vroundps(d, a, 1);
  w.code.vsubps(d, a, d);
  w.code.vpcmpeqd(kT0, d, w.constant(kFloatOne));
  w.code.vpaddd(d, d, kT0);
}

// The processor gives 0x80000000 for whatever does not fit.
void to_signed(Writer& w) {
  const Ymm a = w.float_in(0), d = w.out();
  w.code.vcvttps2dq(d, a);
  w.code.vcmpps(kT0, a, w.constant(kTwoTo31), kAtLeast);
  w.code.vcmpps(kT1, a, a, kOrdered);
  w.code.vpxor(d, d, kT0);
  w.code.vpand(d, d, kT1);
}

void to_unsigned(Writer& w) {
  const Ymm a = w.float_in(0), d = w.out();
  w.code.vmaxps(kT0, a, w.constant(0));
  w.code.vcvttps2dq(d, kT0);
  w.code.vsubps(kT1, kT0, w.constant(kTwoTo31));
  w.code.vcvttps2dq(kT1, kT1);
  w.code.vpsrad(kT2, d, 31);
  w.code.vpand(kT1, kT1, kT2);
  w.code.vcmpps(kT0, kT0, w.constant(kTwoTo32), kAtLeast);
  w.code.vpor(d, d, kT1);
  w.code.vpor(d, d, kT0);
}

Form integer_form(Opcode opcode) {
  using enum Opcode;
  switch (opcode) {
    case mov: return move;
    case movc:
    case swapc: return choose;
    case and_: return binary<Id::kIdVpand>;
    case or_: return binary<Id::kIdVpor>;
    case xor_: return binary<Id::kIdVpxor>;
    case not_: return with_constant<Id::kIdVpxor, ~0u>;
    case ineg: return negate_integer;
    case iadd: return binary<Id::kIdVpaddd>;
    case imad:
    case umad: return multiply_low<true>;
    case imul: return multiply<Id::kIdVpmuldq>;
    case umul: return multiply<Id::kIdVpmuludq>;
    case udiv: return divide;
    case ieq: return compare<Id::kIdNone, Id::kIdVpcmpeqd, false, false>;
    case ine: return compare<Id::kIdNone, Id::kIdVpcmpeqd, false, true>;
    case ilt: return compare<Id::kIdNone, Id::kIdVpcmpgtd, true, false>;
    case ige: return compare<Id::kIdNone, Id::kIdVpcmpgtd, true, true>;
    case uge: return compare<Id::kIdVpmaxud, Id::kIdVpcmpeqd, false, false>;
    case ult: return compare<Id::kIdVpmaxud, Id::kIdVpcmpeqd, false, true>;
    case imin: return binary<Id::kIdVpminsd>;
    case imax: return binary<Id::kIdVpmaxsd>;
    case umin: return binary<Id::kIdVpminud>;
    case umax: return binary<Id::kIdVpmaxud>;
    case ishl: return shift<kLeft>;
    case ushr: return shift<kRight>;
    case ishr: return shift<kSignedRight>;
    case ubfe: return extract_unsigned;
    case ibfe: return extract_signed;
    case bfi: return insert;
    case firstbit_lo: return lowest_bit;
    case firstbit_hi: return leading_zeros;
    case countbits: return count_bits;
    case bfrev: return reverse_bits;
    case itof: return signed_to_float;
    case utof: return unsigned_to_float;
    default: return nullptr;
  }
}

Form float_form(Opcode opcode) {
  switch (opcode) {
    case Opcode::add: return float_binary<Id::kIdVaddps>;
    case Opcode::mul: return float_binary<Id::kIdVmulps>;
    case Opcode::div: return float_binary<Id::kIdVdivps>;
    case Opcode::mad: return multiply_add;
    case Opcode::dp2: return dot<2>;
    case Opcode::dp3: return dot<3>;
    case Opcode::dp4: return dot<4>;
    case Opcode::rcp: return root_or_reciprocal<false, true>;
    case Opcode::sqrt: return root_or_reciprocal<true, false>;
    case Opcode::rsq: return root_or_reciprocal<true, true>;
    case Opcode::eq: return float_compare<kEqual>;
    case Opcode::ne: return float_compare<kUnequal>;
    case Opcode::lt: return float_compare<kLess>;
    case Opcode::ge: return float_compare<kAtLeast>;
    case Opcode::min: return extreme<true>;
    case Opcode::max: return extreme<false>;
    case Opcode::round_ne: return round<0>;
    case Opcode::round_ni: return round<1>;
    case Opcode::round_pi: return round<2>;
    case Opcode::round_z: return round<3>;
    case Opcode::frc: return fraction;
    case Opcode::ftoi: return to_signed;
    case Opcode::ftou: return to_unsigned;
    default: return nullptr;
  }
}

Form form_of(const Action& action, bool floats) {
  switch (action.operation) {
    case Operation::blend: return blend;
    case Operation::negate: return change_sign<Id::kIdVxorps, kSignBit>;
    case Operation::absolute: return change_sign<Id::kIdVandps, ~kSignBit>;
    case Operation::saturate: return floats ? saturate : nullptr;
    case Operation::arithmetic:
      return floats && float_form(action.opcode) != nullptr ? float_form(action.opcode) : integer_form(action.opcode);
    default: return nullptr;
  }
}

}  // namespace

bool knows_arithmetic(const Context& context, const Action& action, const Step& step) {
  const Form form = form_of(action, context.plan.denormals_are_zeros);
  if (form == divide) return context.constant_in(step.inputs[1]).value_or(0) > 1;
  if (form == extract_signed) return (context.constant_in(step.inputs[0]).value_or(0) & 31) != 0;
  return form != nullptr;
}

void write_arithmetic(Writer& writer) { form_of(writer.action(), true)(writer); }

}  // namespace sm5::detail::cpu::native
