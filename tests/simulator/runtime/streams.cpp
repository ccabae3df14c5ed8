#include "tests/simulator/runtime/streams.hpp"

#include "tests/simulator/failure.hpp"

namespace simulator {
namespace {

// A driver's queue is finite too, and staged uploads take memory.
constexpr size_t kQueueDepth = 1024;

Marker end_of(const std::shared_ptr<Stream>& stream) { return {stream, stream->done + stream->queue.size()}; }

cudaStream_t handle_of(const std::shared_ptr<Stream>& stream) { return reinterpret_cast<cudaStream_t>(stream.get()); }

}  // namespace

bool Marker::reached() const { return !stream || stream->done >= count; }

Streams::Streams() { add(true); }

const std::shared_ptr<Stream>& Streams::add(bool blocking) {
  std::erase_if(streams_, [](const auto& stream) { return stream->destroyed && stream->queue.empty(); });
  return streams_.emplace_back(std::make_shared<Stream>(Stream{.blocking = blocking}));
}

cudaStream_t Streams::create(bool blocking) { return handle_of(add(blocking)); }

void Streams::destroy(cudaStream_t handle) {
  const auto& stream = find(handle);
  require(handle_of(stream) == handle, cudaErrorInvalidResourceHandle);
  stream->destroyed = true;
}

const std::shared_ptr<Stream>& Streams::find(cudaStream_t handle) {
  if (handle == nullptr || handle == cudaStreamLegacy) return streams_.front();
  if (handle == cudaStreamPerThread) {
    auto& stream = per_thread_[std::this_thread::get_id()];
    if (!stream) stream = add(true);
    return stream;
  }
  const auto found = std::ranges::find(streams_, handle, handle_of);
  require(found != streams_.end() && !(*found)->destroyed, cudaErrorInvalidResourceHandle);
  return *found;
}

std::vector<Marker> Streams::predecessors(cudaStream_t handle) {
  const auto& stream = find(handle);
  const auto& legacy = streams_.front();
  std::vector<Marker> markers;
  for (const auto& other : streams_) {
    const bool ordered =
        other == stream || (stream == legacy && other->blocking) || (other == legacy && stream->blocking);
    if (ordered && !other->queue.empty()) markers.push_back(end_of(other));
  }
  return markers;
}

Marker Streams::enqueue(cudaStream_t handle, std::function<void()> action, const Marker& after) {
  Stream::Work work{predecessors(handle), std::move(action)};
  work.after.push_back(after);
  const auto& stream = find(handle);
  stream->queue.push_back(std::move(work));
  if (stream->queue.size() > kQueueDepth) run_to({stream, stream->done + 1});
  return end_of(stream);
}

void Streams::run_to(const Marker& marker) {
  while (!marker.reached()) {
    Stream& stream = *marker.stream;
    for (const Marker& earlier : stream.queue.front().after) run_to(earlier);
    const std::function<void()> action = std::move(stream.queue.front().action);
    stream.queue.pop_front();
    ++stream.done;
    action();
  }
}

void Streams::run_all(Random& random) {
  const size_t first = streams_.size() > 1 ? random.below(streams_.size()) : 0;
  for (size_t i = 0; i < streams_.size(); ++i) run_to(end_of(streams_[(first + i) % streams_.size()]));
}

void Streams::drop_all() {
  for (const auto& stream : streams_) {
    stream->done += stream->queue.size();
    stream->queue.clear();
  }
}

}  // namespace simulator
