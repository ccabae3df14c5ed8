#include "tests/simulator/runtime/device.hpp"

using namespace simulator;

namespace {

cudaError_t create_stream(const char* name, cudaStream_t* stream, unsigned flags) {
  return runtime_call(name, [&](Device& d) {
    require(stream != nullptr && flags <= cudaStreamNonBlocking);
    *stream = d.streams.create(flags != cudaStreamNonBlocking);
    ++d.machine.statistics.live_streams;
  });
}

cudaError_t create_event(const char* name, cudaEvent_t* handle, unsigned flags) {
  return runtime_call(name, [&](Device& d) {
    const auto event = std::make_shared<Event>(Event{.timed = (flags & cudaEventDisableTiming) == 0});
    out(handle) = reinterpret_cast<cudaEvent_t>(event.get());
    d.events[*handle] = event;
  });
}

const std::shared_ptr<Event>& find_event(const Device& state, cudaEvent_t handle) {
  require(state.events.contains(handle), cudaErrorInvalidResourceHandle);
  return state.events.at(handle);
}

// Unfinished work is reported as such, and then done, so that a polling loop ends.
void poll(const std::vector<Marker>& markers) {
  const bool ready = std::ranges::all_of(markers, &Marker::reached);
  for (const Marker& marker : markers) Streams::run_to(marker);
  require(ready, cudaErrorNotReady);
}

}  // namespace

cudaError_t cudaStreamCreate(cudaStream_t* stream) { return create_stream(__func__, stream, cudaStreamDefault); }

cudaError_t cudaStreamCreateWithFlags(cudaStream_t* stream, unsigned flags) {
  return create_stream(__func__, stream, flags);
}

cudaError_t cudaStreamDestroy(cudaStream_t stream) {
  return runtime_call(__func__, CallKind::release, [&](Device& d) {
    d.streams.destroy(stream);
    --d.machine.statistics.live_streams;
  });
}

cudaError_t cudaStreamSynchronize(cudaStream_t stream) {
  return runtime_call(__func__, [&](Device& d) { d.wait(d.streams.predecessors(stream)); });
}

cudaError_t cudaStreamQuery(cudaStream_t stream) {
  return runtime_call(__func__, [&](Device& d) { poll(d.streams.predecessors(stream)); });
}

// Nothing can begin a capture.
cudaError_t cudaStreamIsCapturing(cudaStream_t stream, cudaStreamCaptureStatus* status) {
  return runtime_call(__func__, [&](Device& d) {
    d.streams.predecessors(stream);  // checks the handle
    out(status) = cudaStreamCaptureStatusNone;
  });
}

cudaError_t cudaStreamWaitEvent(cudaStream_t stream, cudaEvent_t event, unsigned /*flags*/) {
  return runtime_call(__func__, [&](Device& d) { d.streams.enqueue(stream, [] {}, find_event(d, event)->recorded); });
}

cudaError_t cudaEventCreate(cudaEvent_t* event) { return create_event(__func__, event, cudaEventDefault); }

cudaError_t cudaEventCreateWithFlags(cudaEvent_t* event, unsigned flags) {
  return create_event(__func__, event, flags);
}

cudaError_t cudaEventDestroy(cudaEvent_t event) {
  return runtime_call(__func__, CallKind::release,
                      [&](Device& d) { require(d.events.erase(event) == 1, cudaErrorInvalidResourceHandle); });
}

cudaError_t cudaEventRecord(cudaEvent_t handle, cudaStream_t stream) {
  return runtime_call(__func__, [&](Device& d) {
    const std::shared_ptr<Event>& event = find_event(d, handle);
    event->recorded = d.streams.enqueue(stream, [event] { event->time = std::chrono::steady_clock::now(); });
  });
}

cudaError_t cudaEventSynchronize(cudaEvent_t event) {
  return runtime_call(__func__, [&](Device& d) { d.wait({find_event(d, event)->recorded}); });
}

cudaError_t cudaEventQuery(cudaEvent_t event) {
  return runtime_call(__func__, [&](Device& d) { poll({find_event(d, event)->recorded}); });
}

cudaError_t cudaEventElapsedTime(float* milliseconds, cudaEvent_t start, cudaEvent_t end) {
  return runtime_call(__func__, [&](Device& d) {
    const Event& first = *find_event(d, start);
    const Event& last = *find_event(d, end);
    require(first.timed && last.timed && first.recorded.stream && last.recorded.stream, cudaErrorInvalidResourceHandle);
    poll({first.recorded, last.recorded});
    out(milliseconds) = std::chrono::duration<float, std::milli>(last.time - first.time).count();
  });
}
