// The benchmarks as data, apart from how they are measured.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "perf/words.hpp"
#include "sm5/sm5.hpp"

namespace sm5::detail::perf {

// The size at which each program has the proportions of its job.
inline constexpr uint32_t kFullSize = 1 << 22;

using Array = DeviceArray<uint32_t>;

inline Words words(const Array& array) { return {array.data(), static_cast<uint32_t>(array.size())}; }

// A benchmark with its memory. Only `run` is measured; it puts work on the device's stream and does not wait.
struct Trial {
  std::function<void()> reset;
  std::function<void()> run;
  std::function<bool()> result_is_right;
};

struct Benchmark {
  std::string name;                  // the last part is the contender
  std::vector<std::string> kernels;  // for each, a regular expression that finds its symbol
  std::function<Trial(Device& device, uint32_t size)> prepare;
};

struct Suite {
  std::vector<Benchmark> benchmarks;
  std::vector<std::function<std::string()>> sources;  // each gives the CUDA C++ of a translated shader

  // Returns the regular expression for its kernel.
  std::string add_shader(const std::string& name, const Shader& shader, CudaOptions options = {}) {
    sources.emplace_back([=] { return shader.cuda_source(name, options); });
    return "^sm5_" + name + "$";
  }
};

void add_atomics(Suite& suite);
void add_programs(Suite& suite);
void add_workloads(Suite& suite);

}  // namespace sm5::detail::perf
