// Runs a compiled shader through the library: library_example ../histogram/histogram.dxbc
#include <cstdint>
#include <iostream>
#include <sm5/sm5.hpp>
#include <vector>

int main(int argc, char** argv) try {
  if (argc != 2) {
    std::cerr << "usage: library_example histogram.dxbc\n";
    return 2;
  }
  sm5::Device device;  // CUDA if it can be used, else the CPU
  const sm5::Shader shader = device.load(argv[1]);
  const auto values = device.buffer(std::vector<uint32_t>{3, 20, 30, 255});
  const auto bins = device.buffer<uint32_t>(16);
  device.dispatch(shader, {1}, {{"values", values}, {"bins", bins}, {"cb0", sm5::constants(4)}});
  for (const uint32_t count : bins.read()) std::cout << count << ' ';
  std::cout << '\n';
} catch (const sm5::Error& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
