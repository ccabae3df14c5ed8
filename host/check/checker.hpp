// The policy of the CPU device that finds undefined behaviour.
#pragma once

#include <memory>

#include "host/check/session.hpp"
#include "host/cpu/policy.hpp"

namespace sm5::detail::check {

cpu::PolicyFactory checking(std::shared_ptr<Session> session);

}  // namespace sm5::detail::check
