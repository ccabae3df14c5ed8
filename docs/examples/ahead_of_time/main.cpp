// Launches a shader that the build translated. The program needs neither NVRTC nor sm5's library.
#include <cuda_runtime.h>

#include <array>
#include <iostream>

#include "histogram.hpp"

struct Data {
  std::array<unsigned, 4> arguments{4};  // the cbuffer, padded to 16 bytes
  std::array<unsigned, 4> values{3, 20, 30, 255};
  std::array<unsigned, 16> bins{};
};

void check(cudaError_t error) {
  if (error != cudaSuccess) throw std::runtime_error(cudaGetErrorString(error));
}

int main() try {
  Data* data = nullptr;
  check(cudaMallocManaged(&data, sizeof(Data)));
  *data = Data();

  check(launch_histogram(1, data->arguments, data->values, data->bins));
  check(cudaDeviceSynchronize());

  for (const unsigned count : data->bins) std::cout << count << ' ';
  std::cout << '\n';
  check(cudaFree(data));
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
