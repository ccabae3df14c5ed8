// What every header here builds on. NVRTC has no standard headers, so none is included for it.
#ifndef SM5_KERNELS_BASE_CUH
#define SM5_KERNELS_BASE_CUH

#ifndef __CUDACC_RTC__
#include <cmath>
#include <cstdint>
#include <cstring>
#endif

#ifdef __CUDACC__
#define SM5_FN __host__ __device__ __forceinline__
#define SM5_OUTLINED_FN __host__ __device__ __noinline__ inline
#elif defined(__GNUC__)
#define SM5_FN __attribute__((always_inline)) inline
#define SM5_OUTLINED_FN inline
#else
#define SM5_FN inline
#define SM5_OUTLINED_FN inline
#endif

// Before a loop with a large body, whose copies would cost more compile time than they save.
#ifdef __CUDA_ARCH__
#define SM5_ROLLED _Pragma("unroll 1")
#else
#define SM5_ROLLED
#endif

namespace sm5 {

#ifdef __CUDACC_RTC__
using uint8_t = unsigned char;
using uint16_t = unsigned short;
using int32_t = int;
using uint32_t = unsigned int;
using uint64_t = unsigned long long;
using int64_t = long long;
#else
using std::int32_t;
using std::int64_t;
using std::uint16_t;
using std::uint32_t;
using std::uint64_t;
using std::uint8_t;
#endif

// A shader register: four untyped words.
struct Register {
  uint32_t x, y, z, w;
};

// Sets of a register's components, as in `mask::X | mask::Y`.
namespace mask {
constexpr uint32_t X = 1, Y = 2, Z = 4, W = 8;
}

namespace detail {

template <class To, class From>
SM5_FN To bit_cast(const From& from) {
  static_assert(sizeof(To) == sizeof(From));
  To to;
  memcpy(&to, &from, sizeof to);
  return to;
}

#ifdef __CUDA_ARCH__
SM5_FN float as_float(uint32_t bits) { return __uint_as_float(bits); }
SM5_FN uint32_t as_bits(float value) { return __float_as_uint(value); }
#else
SM5_FN float as_float(uint32_t bits) { return bit_cast<float>(bits); }
SM5_FN uint32_t as_bits(float value) { return bit_cast<uint32_t>(value); }
#endif

constexpr uint32_t kSignBit = 0x80000000;
constexpr uint32_t kFloatOne = 0x3f800000;
constexpr uint32_t kFloatInfinity = 0x7f800000;
constexpr uint32_t kFloatNan = 0x7fffffff;

SM5_FN uint32_t truth(bool condition) { return condition ? ~0u : 0u; }

// A choice that no compiler turns into a branch, which would keep a loop over lanes from vectorising.
SM5_FN uint32_t select_bits(uint32_t which, uint32_t ones, uint32_t zeros) { return (which & ones) | (~which & zeros); }

}  // namespace detail

// One function for each arithmetic instruction, named after it and acting on one component.
namespace op {

// What an instruction with two destinations gives to each.
struct Results {
  uint32_t first, second;
};

SM5_FN uint32_t mov(uint32_t a) { return a; }
SM5_FN uint32_t movc(uint32_t condition, uint32_t a, uint32_t b) { return condition != 0 ? a : b; }
SM5_FN Results swapc(uint32_t condition, uint32_t a, uint32_t b) {
  return {movc(condition, b, a), movc(condition, a, b)};
}

// The modifiers -x and |x| on a float, or on a double's high word. We choose to keep every other bit.
SM5_FN uint32_t negate(uint32_t a) { return a ^ detail::kSignBit; }
SM5_FN uint32_t absolute(uint32_t a) { return a & ~detail::kSignBit; }

}  // namespace op
}  // namespace sm5

#endif
