#include <fmt/format.h>
#include <fmt/ranges.h>

#include <bit>
#include <charconv>
#include <iostream>
#include <optional>

#include "host/cuda/compiler.hpp"
#include "host/platform/files.hpp"
#include "perf/cuda_status.hpp"
#include "perf/meter.hpp"

namespace sm5::detail::perf {
namespace {

constexpr uint32_t kLeastSize = 1 << 9;
constexpr uint32_t kMostSize = kFullSize;  // twice this would pass Direct3D's 65535 groups in `compact`
constexpr int kDisassembledArchitecture = 90;

struct Options {
  uint32_t size = kMostSize;
  std::optional<std::string> cubin;
};

void print_help() {
  fmt::print(
      "  --size=N      elements in each benchmark: a power of two from {} to {}, which is the default\n"
      "  --cubin=FILE  run nothing: compile the translated shaders for sm_{}, and print each benchmark's kernels\n\n",
      kLeastSize, kMostSize, kDisassembledArchitecture);
  benchmark::PrintDefaultHelp();
}

uint32_t parse_size(const std::string& text) {
  uint32_t size = 0;
  const char* end = text.data() + text.size();
  if (std::from_chars(text.data(), end, size).ptr == end && std::has_single_bit(size) && size >= kLeastSize &&
      size <= kMostSize) {
    return size;
  }
  throw std::invalid_argument(
      fmt::format("--size is a power of two from {} to {}, not {:?}", kLeastSize, kMostSize, text));
}

Options parse_options(std::span<char* const> arguments) {
  Options options;
  for (const std::string_view argument : arguments) {
    const std::string_view value = argument.substr(argument.find('=') + 1);
    if (argument.starts_with("--size=")) {
      options.size = parse_size(std::string(value));
    } else if (argument.starts_with("--cubin=")) {
      options.cubin = value;
    } else {
      throw std::invalid_argument(fmt::format("unknown option {:?}; see --help", argument));
    }
  }
  return options;
}

// One cubin for all, since the disassembler is slow to start.
void describe_code(const Suite& suite, const std::string& file) {
  std::string source;
  for (const auto& translate : suite.sources) source += translate();
  const std::string cubin = compile_cuda(source, {ImageKind::cubin, kDisassembledArchitecture}, file);
  write_file_atomically(file, std::as_bytes(std::span(cubin)));

  std::vector<std::string> entries;
  entries.reserve(suite.benchmarks.size());
  for (const Benchmark& entry : suite.benchmarks) entries.push_back(fmt::format("{:?}: {}", entry.name, entry.kernels));
  fmt::print("{{{}}}\n", fmt::join(entries, ",\n"));
}

void register_benchmark(const Benchmark& entry, Device& device, uint32_t size) {
  const auto run = [&entry, &device, size](benchmark::State& state) {
    const Trial trial = entry.prepare(device, size);
    measure(state, device, trial);
    require_success(cudaGetLastError(), entry.name.c_str());
    if (!trial.result_is_right()) throw std::runtime_error(entry.name + " gave a wrong result");
  };
  // NOLINTNEXTLINE(clang-analyzer-cplusplus.NewDeleteLeaks): the registry owns it
  benchmark::RegisterBenchmark(entry.name.c_str(), run)
      ->Iterations(kIterations)
      ->UseManualTime()
      ->Unit(benchmark::kMicrosecond);
}

void run(int count, char** arguments) {
  const std::vector<std::string> command_line(arguments, arguments + count);
  benchmark::Initialize(&count, arguments, print_help);
  const Options options = parse_options({arguments + 1, arguments + count});
  Suite suite;
  add_programs(suite);
  add_workloads(suite);
  add_atomics(suite);
  if (options.cubin) {
    describe_code(suite, *options.cubin);
    return;
  }

  Device device(DeviceKind::cuda);
  benchmark::AddCustomContext("device", device.name());
  benchmark::AddCustomContext("size", std::to_string(options.size));
  for (const Benchmark& entry : suite.benchmarks) register_benchmark(entry, device, options.size);
  if (run_registered(command_line) == 0) throw std::invalid_argument("the filter matches no benchmark");
}

}  // namespace
}  // namespace sm5::detail::perf

int main(int count, char** arguments) {
  try {
    sm5::detail::perf::run(count, arguments);
    return 0;
  } catch (const sm5::Error& error) {
    std::cerr << "sm5-perf: error[" << to_string(error.code()) << "]: " << error.what() << '\n';
  } catch (const std::exception& error) {
    std::cerr << "sm5-perf: " << error.what() << '\n';
  }
  return 1;
}
