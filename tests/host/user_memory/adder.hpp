#pragma once

#include "tests/devices/fixture/listing.hpp"

namespace sm5::test {

// Each of eight threads adds its word of t0 to its word of u0.
inline Shader word_adder() {
  return assemble_shader(
      compute_listing({8, 1, 1}, "dcl_resource_raw t0; dcl_uav_raw u0",
                      "ishl r0.x, tid, l(2); ld_raw r0.y, r0.x, t0.xxxx; atomic_iadd u0, r0.x, r0.y"));
}

}  // namespace sm5::test
