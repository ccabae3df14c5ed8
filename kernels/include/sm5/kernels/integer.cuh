// Integer and bit instructions (D3D11.3 22.11, 22.12).
#ifndef SM5_KERNELS_INTEGER_CUH
#define SM5_KERNELS_INTEGER_CUH

#include "sm5/kernels/base.cuh"

namespace sm5::op {

SM5_FN uint32_t and_(uint32_t a, uint32_t b) { return a & b; }
SM5_FN uint32_t or_(uint32_t a, uint32_t b) { return a | b; }
SM5_FN uint32_t xor_(uint32_t a, uint32_t b) { return a ^ b; }
SM5_FN uint32_t not_(uint32_t a) { return ~a; }

SM5_FN uint32_t ineg(uint32_t a) { return 0u - a; }
SM5_FN uint32_t iadd(uint32_t a, uint32_t b) { return a + b; }
SM5_FN uint32_t imad(uint32_t a, uint32_t b, uint32_t c) { return a * b + c; }
SM5_FN uint32_t umad(uint32_t a, uint32_t b, uint32_t c) { return a * b + c; }

// The high half comes first.
SM5_FN Results imul(uint32_t a, uint32_t b) {
  return {uint32_t(uint64_t(int64_t(int32_t(a)) * int32_t(b)) >> 32), a * b};
}
SM5_FN Results umul(uint32_t a, uint32_t b) { return {uint32_t(uint64_t(a) * b >> 32), a * b}; }

// Dividing by 0 gives all ones in both.
SM5_FN Results udiv(uint32_t a, uint32_t b) {
#ifdef __CUDA_ARCH__
  return b == 0 ? Results{~0u, ~0u} : Results{a / b, a % b};
#else
  // Exact, since a double has bits to spare; and unlike integer division it vectorises.
  const uint32_t by_zero = detail::truth(b == 0);
  const auto quotient = uint32_t(double(a) / double(b | by_zero));
  return {quotient | by_zero, (a - quotient * b) | by_zero};
#endif
}

SM5_FN Results uaddc(uint32_t a, uint32_t b) { return {a + b, a + b < a ? 1u : 0u}; }
SM5_FN Results usubb(uint32_t a, uint32_t b) { return {a - b, a < b ? 1u : 0u}; }

SM5_FN uint32_t ieq(uint32_t a, uint32_t b) { return detail::truth(a == b); }
SM5_FN uint32_t ine(uint32_t a, uint32_t b) { return detail::truth(a != b); }
SM5_FN uint32_t ilt(uint32_t a, uint32_t b) { return detail::truth(int32_t(a) < int32_t(b)); }
SM5_FN uint32_t ige(uint32_t a, uint32_t b) { return detail::truth(int32_t(a) >= int32_t(b)); }
SM5_FN uint32_t ult(uint32_t a, uint32_t b) { return detail::truth(a < b); }
SM5_FN uint32_t uge(uint32_t a, uint32_t b) { return detail::truth(a >= b); }

SM5_FN uint32_t imin(uint32_t a, uint32_t b) { return int32_t(a) < int32_t(b) ? a : b; }
SM5_FN uint32_t imax(uint32_t a, uint32_t b) { return int32_t(a) > int32_t(b) ? a : b; }
SM5_FN uint32_t umin(uint32_t a, uint32_t b) { return a < b ? a : b; }
SM5_FN uint32_t umax(uint32_t a, uint32_t b) { return a > b ? a : b; }

// Direct3D uses the low five bits of a count, where PTX would clamp it.
SM5_FN uint32_t ishl(uint32_t a, uint32_t count) { return a << (count & 31); }
SM5_FN uint32_t ishr(uint32_t a, uint32_t count) { return uint32_t(int32_t(a) >> (count & 31)); }
SM5_FN uint32_t ushr(uint32_t a, uint32_t count) { return a >> (count & 31); }

SM5_FN uint32_t bfi(uint32_t width, uint32_t offset, uint32_t insert, uint32_t base) {
  const uint32_t field = ishl(ishl(1, width) - 1, offset);
  return (ishl(insert, offset) & field) | (base & ~field);
}

SM5_FN uint32_t ubfe(uint32_t width, uint32_t offset, uint32_t a) { return ushr(a, offset) & (ishl(1, width) - 1); }

SM5_FN uint32_t ibfe(uint32_t width, uint32_t offset, uint32_t a) {
  const uint32_t unused = 0u - width;  // 32 - width, in the five bits that count
  return (width & 31) == 0 ? 0 : ishr(ishl(ishr(a, offset), unused), unused);
}

// The host forms below have no branch or builtin, so that they vectorise on any instruction set.
SM5_FN uint32_t countbits(uint32_t a) {
#ifdef __CUDA_ARCH__
  return __popc(a);
#else
  a = (a & 0x55555555) + (a >> 1 & 0x55555555);
  a = (a & 0x33333333) + (a >> 2 & 0x33333333);
  return ((a + (a >> 4)) & 0x0f0f0f0f) * 0x01010101 >> 24;
#endif
}

SM5_FN uint32_t bfrev(uint32_t a) {
#ifdef __CUDA_ARCH__
  return __brev(a);
#else
  a = (a & 0x55555555) << 1 | (a >> 1 & 0x55555555);
  a = (a & 0x33333333) << 2 | (a >> 2 & 0x33333333);
  a = (a & 0x0f0f0f0f) << 4 | (a >> 4 & 0x0f0f0f0f);
  a = (a & 0x00ff00ff) << 8 | (a >> 8 & 0x00ff00ff);
  return a << 16 | a >> 16;
#endif
}

// Counted from the top bit, unlike HLSL's firstbithigh.
SM5_FN uint32_t firstbit_hi(uint32_t a) {
#ifdef __CUDA_ARCH__
  return a == 0 ? ~0u : __clz(a);
#else
  a |= a >> 1;
  a |= a >> 2;
  a |= a >> 4;
  a |= a >> 8;
  a |= a >> 16;
  return a == 0 ? ~0u : countbits(~a);
#endif
}

SM5_FN uint32_t firstbit_shi(uint32_t a) { return firstbit_hi(a ^ ishr(a, 31)); }

SM5_FN uint32_t firstbit_lo(uint32_t a) {
#ifdef __CUDA_ARCH__
  return __ffs(a) - 1;
#else
  return a == 0 ? ~0u : countbits(~a & (a - 1));
#endif
}

// A zero byte of the reference is left out. Overflow saturates, as 22.12.15 advises.
SM5_FN uint32_t msad(uint32_t reference, uint32_t source, uint32_t accumulator) {
  uint32_t sum = 0;
  for (uint32_t shift = 0; shift < 32; shift += 8) {
    const uint32_t a = reference >> shift & 255, b = source >> shift & 255;
    sum += a == 0 ? 0 : umax(a, b) - umin(a, b);
  }
  return accumulator + umin(sum, ~accumulator);
}

// No resource here is tiled, so every status means "mapped" (5.9.4.5).
SM5_FN uint32_t check_access_fully_mapped(uint32_t /*status*/) { return ~0u; }

}  // namespace sm5::op

#endif
