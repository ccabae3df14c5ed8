#pragma once

#include <functional>

#include "sm5/device.hpp"

namespace sm5::detail::python {

// Runs `work` without the GIL and waits for the device. Python only notes a signal and acts on it later, so meanwhile
// a handler of ours also tells the device to stop, if it allows interrupts.
void run_interruptibly(Device& device, const std::function<void()>& work);

}  // namespace sm5::detail::python
