#include "host/cli/progress.hpp"

#include <fmt/core.h>

#include <condition_variable>
#include <cstdio>

#include "host/platform/system.hpp"

namespace sm5::detail {

ProgressLine::ProgressLine(std::shared_ptr<const check::Session> session, std::string label) {
  if (session == nullptr || !standard_error_is_terminal()) return;
  thread_ = std::jthread([session = std::move(session), label = std::move(label)](const std::stop_token& stop) {
    using namespace std::chrono_literals;
    std::mutex mutex;
    std::unique_lock lock(mutex);
    std::condition_variable_any never;
    size_t shown = 0;
    while (!never.wait_for(lock, stop, shown == 0 ? 1000ms : 200ms, [&] { return stop.stop_requested(); })) {
      const uint64_t done = session->groups_done, all = std::max<uint64_t>(session->groups, 1);
      const std::string line = fmt::format("checking {}: {}% ({} of {} groups)", label, 100 * done / all, done, all);
      shown = std::max(shown, line.size());
      std::fputs(fmt::format("\r{:<{}}", line, shown).c_str(), stderr);
    }
    if (shown != 0) std::fputs(fmt::format("\r{:<{}}\r", "", shown).c_str(), stderr);
  });
}

}  // namespace sm5::detail
