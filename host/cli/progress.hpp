#pragma once

#include <memory>
#include <thread>

#include "host/check/session.hpp"

namespace sm5::detail {

// While it lives, and once a second has passed, a terminal shows how far the checker has come.
class ProgressLine {
 public:
  // It does nothing without a session, or if standard error is no terminal.
  ProgressLine(std::shared_ptr<const check::Session> session, std::string label);

 private:
  std::jthread thread_;
};

}  // namespace sm5::detail
