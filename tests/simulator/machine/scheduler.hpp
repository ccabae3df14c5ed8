#pragma once

#include "tests/simulator/machine/thread.hpp"

namespace simulator {

// Runs a grid to its end, a few blocks at a time, giving short turns to threads picked at random.
// A fault is thrown as a Failure that names the line and the thread.
void run(Machine& machine, Launch& launch);

}  // namespace simulator
