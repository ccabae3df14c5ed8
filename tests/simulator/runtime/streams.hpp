#pragma once

#include <driver_types.h>

#include <deque>
#include <functional>
#include <map>
#include <memory>
#include <thread>
#include <vector>

#include "tests/simulator/machine/random.hpp"

namespace simulator {

struct Stream;

// A point in a stream: after its first `count` pieces of work.
struct Marker {
  std::shared_ptr<Stream> stream;
  uint64_t count = 0;

  bool reached() const;
};

struct Stream {
  struct Work {
    std::vector<Marker> after;
    std::function<void()> action;
  };

  bool blocking = true;  // ordered with the legacy default stream
  bool destroyed = false;
  std::deque<Work> queue;
  uint64_t done = 0;
};

// Work is done as late as CUDA allows: only when the host waits for it, or for something that must follow it.
class Streams {
 public:
  Streams();

  cudaStream_t create(bool blocking);
  void destroy(cudaStream_t handle);

  // Everything that work given to the stream now would have to follow.
  std::vector<Marker> predecessors(cudaStream_t handle);
  Marker enqueue(cudaStream_t handle, std::function<void()> action, const Marker& after = {});

  static void run_to(const Marker& marker);
  void run_all(Random& random);
  void drop_all();

 private:
  const std::shared_ptr<Stream>& find(cudaStream_t handle);
  const std::shared_ptr<Stream>& add(bool blocking);

  std::vector<std::shared_ptr<Stream>> streams_;  // the legacy stream first
  std::map<std::thread::id, std::shared_ptr<Stream>> per_thread_;
};

}  // namespace simulator
