// Times a trial on a GPU, between two CUDA events.
#include <chrono>
#include <thread>

#include "perf/cuda_status.hpp"
#include "perf/meter.hpp"

namespace sm5::detail::perf {
namespace {

class Event {
 public:
  Event() { require_success(cudaEventCreate(&event_), "cudaEventCreate"); }
  Event(const Event&) = delete;
  Event& operator=(const Event&) = delete;
  ~Event() { cudaEventDestroy(event_); }

  void record(cudaStream_t stream) const { require_success(cudaEventRecord(event_, stream), "cudaEventRecord"); }

  double seconds_since(const Event& start) const {
    float milliseconds = 0;
    require_success(cudaEventSynchronize(event_), "cudaEventSynchronize");
    require_success(cudaEventElapsedTime(&milliseconds, start.event_, event_), "cudaEventElapsedTime");
    return milliseconds / 1000.0;
  }

 private:
  cudaEvent_t event_{};
};

// Holds the stream while the host queues the work, so that the events do not time the host.
void hold(cudaStream_t stream) {
  const auto pause = [](void*) { std::this_thread::sleep_for(std::chrono::microseconds(200)); };
  require_success(cudaLaunchHostFunc(stream, pause, nullptr), "cudaLaunchHostFunc");
}

}  // namespace

const int kIterations = 20;

void measure(benchmark::State& state, Device& device, const Trial& trial) {
  const Event start;
  const Event stop;
  // The first run compiles and loads.
  trial.reset();
  trial.run();
  while (state.KeepRunning()) {
    trial.reset();
    hold(device.stream());
    start.record(device.stream());
    trial.run();
    stop.record(device.stream());
    state.SetIterationTime(stop.seconds_since(start));
  }
}

size_t run_registered(std::span<const std::string> /*arguments*/) { return benchmark::RunSpecifiedBenchmarks(); }

}  // namespace sm5::detail::perf
