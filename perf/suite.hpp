// The benchmarks as data, apart from how they are measured.
#pragma once

#include <functional>
#include <map>
#include <string>
#include <vector>

#include "perf/words.hpp"
#include "sm5/sm5.hpp"

namespace sm5::detail::perf {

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
  std::map<std::string, Shader> shaders;  // by the name that each is translated under
};

inline std::string translated_symbol(const std::string& shader_name) { return "^sm5_" + shader_name + "$"; }

void add_atomics(Suite& suite);
void add_programs(Suite& suite);

}  // namespace sm5::detail::perf
