#include <fmt/core.h>

#include "host/cli/commands.hpp"
#include "host/cli/console.hpp"

namespace sm5::detail {

std::string device_argument(DeviceKind kind, int cuda_ordinal) {
  return kind == DeviceKind::cpu ? "cpu" : fmt::format("cuda:{}", cuda_ordinal);
}

ExitStatus execute(const DevicesCommand& /*command*/) {
  for (const DeviceInfo& device : list_devices()) {
    print(fmt::format("{:<8}{}{}\n", device_argument(device.kind, device.cuda_ordinal),
                      device.usable ? "" : "not usable: ", device.description));
  }
  return ExitStatus::passed;
}

}  // namespace sm5::detail
