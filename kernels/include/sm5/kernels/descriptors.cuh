// What the host hands a kernel for each binding, after checking it. All zeros is an unbound slot.
#ifndef SM5_KERNELS_DESCRIPTORS_CUH
#define SM5_KERNELS_DESCRIPTORS_CUH

#include "sm5/kernels/base.cuh"

namespace sm5 {

// How a format's channels encode numbers.
enum class Encoding : uint16_t { typeless, uint, sint, unorm, snorm, srgb, floating, shared_exponent };

// A format, in the form that converts texels.
struct TexelLayout {
  uint32_t widths;  // a byte for each channel, red lowest: its bits, or 0 if the format lacks it
  uint32_t shifts;  // likewise, its lowest bit within the texel
  uint16_t bytes;
  Encoding encoding;
};

struct BufferDescriptor {
  void* data;          // the view's first element
  uint32_t* counter;   // of a structured UAV that has one
  uint32_t count;      // in the view's elements: words, structures, texels or 16-byte constants
  TexelLayout layout;  // of a typed view
};

}  // namespace sm5

#endif
