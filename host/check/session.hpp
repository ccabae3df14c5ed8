#pragma once

#include <atomic>
#include <utility>

#include "sm5/findings.hpp"

namespace sm5::detail::check {

// What the shaders on one checking device have in common.
struct Session {
  CheckReport report;
  uint64_t generation = 0;  // of the report
  // Of the present launch, for another thread to show.
  std::atomic<uint64_t> groups_done = 0, groups = 0;

  CheckReport take_report() {
    ++generation;
    return std::exchange(report, {});
  }
};

}  // namespace sm5::detail::check
