// How a trial is measured. A program links event_meter.cpp and CUDA's runtime, or a meter for the simulated one.
#pragma once

#include <benchmark/benchmark.h>

#include <span>

#include "perf/suite.hpp"

namespace sm5::detail::perf {

// How many times each trial runs.
extern const int kIterations;

void measure(benchmark::State& state, Device& device, const Trial& trial);

// Runs and reports what is registered, and returns how many benchmarks that was. `arguments` is the command line.
size_t run_registered(std::span<const std::string> arguments);

}  // namespace sm5::detail::perf
