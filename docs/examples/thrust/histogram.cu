// A translated shader between two Thrust calls, with no copy: thrust_example ../histogram/histogram.dxbc
#include <thrust/device_vector.h>
#include <thrust/reduce.h>
#include <thrust/sequence.h>

#include <iostream>
#include <sm5/sm5.hpp>

int main(int argc, char** argv) try {
  if (argc != 2) {
    std::cerr << "usage: thrust_example histogram.dxbc\n";
    return 2;
  }
  sm5::Device device(sm5::DeviceKind::cuda);
  const sm5::Shader shader = device.load(argv[1]);
  thrust::device_vector<unsigned> values(1000), bins(16);

  // The device's stream is in order with the default stream, which Thrust uses.
  thrust::sequence(values.begin(), values.end());
  device.dispatch(shader, {4},
                  {{"values", device.wrap(values)}, {"bins", device.wrap(bins)}, {"cb0", sm5::constants(1000)}});
  std::cout << thrust::reduce(bins.begin(), bins.begin() + 8) << " values are below 128\n";
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
