// Counts what a trial executes on the simulator. Its times mean nothing, so no report holds them.
#include <fmt/format.h>

#include <algorithm>

#include "perf/meter.hpp"
#include "tests/simulator/simulator.hpp"

namespace sm5::detail::perf {
namespace {

// Google Benchmark's JSON, with the counters alone.
class CountReporter final : public benchmark::BenchmarkReporter {
 public:
  bool ReportContext(const Context& /*context*/) override {
    fmt::print(R"({{"context": {{"simulated": true}}, "benchmarks": [)");
    return true;
  }

  void ReportRuns(const std::vector<Run>& runs) override {
    for (const Run& run : runs) {
      if (run.run_type != Run::RT_Iteration) continue;
      fmt::print("{}\n{{\"name\": {:?}", std::exchange(separator_, ","), run.run_name.function_name);
      for (const auto& [name, counter] : run.counters) fmt::print(", {:?}: {:.0f}", name, counter.value);
      fmt::print("}}");
    }
  }

  void Finalize() override { fmt::print("]}}\n"); }

 private:
  const char* separator_ = "";
};

}  // namespace

const int kIterations = 1;

void measure(benchmark::State& state, Device& device, const Trial& trial) {
  simulator::set_convergence(true);
  while (state.KeepRunning()) {
    trial.reset();
    device.synchronize();
    simulator::reset_statistics();
    trial.run();
    device.synchronize();
  }
  const simulator::Statistics counts = simulator::statistics();
  state.counters["instructions"] = static_cast<double>(counts.instructions);
  state.counters["global_atomics"] = static_cast<double>(counts.global_atomics);
  state.counters["shared_atomics"] = static_cast<double>(counts.shared_atomics);
}

size_t run_registered(std::span<const std::string> arguments) {
  const auto names_file = [](const std::string& argument) { return argument.starts_with("--benchmark_out"); };
  if (std::ranges::any_of(arguments, names_file) || std::getenv("BENCHMARK_OUT") != nullptr) {
    throw std::invalid_argument("--benchmark_out would record times, which mean nothing here; redirect the output");
  }
  CountReporter reporter;
  return benchmark::RunSpecifiedBenchmarks(&reporter);
}

}  // namespace sm5::detail::perf
