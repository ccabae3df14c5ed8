#include "host/cpu/native/native.hpp"

namespace sm5::detail::cpu {

void join_steps(Plan& /*plan*/) {}

}  // namespace sm5::detail::cpu
