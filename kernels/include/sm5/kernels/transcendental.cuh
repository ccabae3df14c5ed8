// The float32 instructions that Direct3D defines only to a tolerance (D3D11.3 22.10). CUDA uses the hardware's
// approximations and the host uses series that vectorise, so the last bits may differ between them.
#ifndef SM5_KERNELS_TRANSCENDENTAL_CUH
#define SM5_KERNELS_TRANSCENDENTAL_CUH

#include "sm5/kernels/float.cuh"
#ifndef __CUDA_ARCH__
#include "sm5/kernels/integer.cuh"
#endif

namespace sm5::detail {

template <class Number>
SM5_FN Number polynomial(Number /*x*/, float constant) {
  return constant;
}

// Coefficients from the constant term up.
template <class Number, class... Rest>
SM5_FN Number polynomial(Number x, float constant, Rest... rest) {
  return constant + x * polynomial(x, rest...);
}

// In floats, or in a type that stands for them and gives the same bits on every device. `bits` is not a denormal.
template <class Number>
SM5_FN uint32_t log2_series(uint32_t bits) {
  constexpr uint32_t kRootOfHalf = 0x3f3504f3;
  const int32_t exponent = int32_t(bits - kRootOfHalf) >> 23;
  const Number mantissa = as_float(bits - (uint32_t(exponent) << 23));
  const Number s = (mantissa - 1.0f) / (mantissa + 1.0f);
  const Number series = s * polynomial(s * s, 2.8853901f, 0.96179669f, 0.57707802f, 0.41219858f, 0.32059890f);
  const uint32_t positive = bits == kFloatInfinity ? kFloatInfinity : bit_cast<uint32_t>(float(exponent) + series);
  return as_float(bits) > 0.0f ? positive : as_float(bits) == 0.0f ? kFloatInfinity | kSignBit : kFloatNan;
}

#ifndef __CUDA_ARCH__
SM5_FN uint32_t exp2_series(float x) {
  // To -127 and 128, which give 0 and infinity. On the bits that takes two instructions.
  constexpr uint32_t kLeast = 0xc2fe0000, kGreatest = 0x43000000, kLeastNormal = 0x00800000;
  const float bounded = as_float(op::imin(op::umin(as_bits(x), kLeast), kGreatest));
  const float whole = rintf(bounded);
  const float power = polynomial(bounded - whole, 1.0f, 0.69314718f, 0.24022651f, 0.055504109f, 0.0096181291f,
                                 0.0013333558f, 0.00015403530f, 0.000015252734f);
  const uint32_t scaled = as_bits(power) + (uint32_t(int32_t(whole)) << 23);
  return select_bits(truth(x != x), kFloatNan, scaled & truth(int32_t(scaled) >= int32_t(kLeastNormal)));
}

// sin(x + quarter_turns * pi / 2).
SM5_FN uint32_t sine_series(float x, uint32_t quarter_turns) {
  constexpr uint32_t kLargestReduced = 0x4e800000;  // 2^30, whose quadrant still fits an integer
  const uint32_t bits = op::absolute(as_bits(x));
  const float magnitude = as_float(op::umin(bits, kLargestReduced));
  const double quadrant = rint(double(magnitude) * 0.63661977236758134);
  const auto r = float(double(magnitude) - quadrant * 1.5707963267948966);
  const float sine = r * polynomial(r * r, 1.0f, -1.0f / 6, 1.0f / 120, -1.0f / 5040, 1.0f / 362880);
  const float cosine = polynomial(r * r, 1.0f, -0.5f, 1.0f / 24, -1.0f / 720, 1.0f / 40320);
  const uint32_t turn = uint32_t(int32_t(quadrant)) + quarter_turns;
  const uint32_t sign = (turn << 30 ^ (quarter_turns == 0 ? as_bits(x) : 0)) & kSignBit;
  return (select_bits(0u - (turn & 1), as_bits(cosine), as_bits(sine)) ^ sign) |
         (truth(bits >= kFloatInfinity) & kFloatNan);
}
#endif

SM5_FN uint32_t sine(op::Float a) { SM5_UNARY("sin.approx.ftz.f32", sine_series(a.value(), 0)); }
SM5_FN uint32_t cosine(op::Float a) { SM5_UNARY("cos.approx.ftz.f32", sine_series(a.value(), 1)); }

}  // namespace sm5::detail

namespace sm5::op {

SM5_FN uint32_t rsq(Float a) { SM5_UNARY("rsqrt.approx.ftz.f32", detail::as_bits(1.0f / sqrtf(a.value()))); }

// Both are to base 2.
SM5_FN uint32_t exp(Float a) { SM5_UNARY("ex2.approx.ftz.f32", detail::exp2_series(a.value())); }
SM5_FN uint32_t log(Float a) { SM5_UNARY("lg2.approx.ftz.f32", detail::log2_series<float>(a.bits)); }

SM5_FN Results sincos(Float a) { return {detail::sine(a), detail::cosine(a)}; }

}  // namespace sm5::op

#endif
