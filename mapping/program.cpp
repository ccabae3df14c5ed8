#include "mapping/program.hpp"

#include <fmt/core.h>

namespace sm5::detail {

std::string register_name(RegisterType type, uint32_t slot, uint32_t space) {
  const char* prefix = type == RegisterType::constant_buffer ? "cb"
                       : type == RegisterType::uav           ? "u"
                       : type == RegisterType::sampler       ? "s"
                                                             : "t";
  return space == 0 ? fmt::format("{}{}", prefix, slot) : fmt::format("{}{}_space{}", prefix, slot, space);
}

}  // namespace sm5::detail
