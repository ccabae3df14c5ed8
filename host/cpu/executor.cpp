#include "host/cpu/executor.hpp"

#include <algorithm>
#include <thread>

namespace sm5::detail::cpu {
namespace {

constexpr Mask kOneWarp{1, {kAllLanes}};
// A loop that may be waiting gives way to the batch's other lanes after this many turns, and more rarely to the
// host's other threads.
constexpr uint32_t kTurnsBeforeYield = 16;
constexpr uint32_t kTurnsBeforeHostYield = 4096;
constexpr size_t kStepsBetweenClocks = 4096;

}  // namespace

Executor::Executor(const Plan& plan) : plan_(plan), workspace_(plan) {}

void Executor::begin_launch(const Launch& launch, unsigned workers, Deadline deadline) {
  deadline_ = deadline;
  stop_ = launch.stop;
  for (auto* queue : {&ready_, &yielded_, &at_barrier_}) queue->clear();
  workspace_.begin_launch(launch, workers);
  const uint64_t groups = uint64_t{launch.groups[0]} * launch.groups[1] * launch.groups[2];
  run_steps(plan_.prologue, Mask::range(0, static_cast<uint32_t>(std::min<uint64_t>(groups, plan_.shape.groups)) *
                                               plan_.shape.group_threads));
}

bool Executor::run_batch(uint64_t first_group, uint32_t count) {
  workspace_.begin_batch(first_group, count);
  work_since_clock_ += workspace_.scratch_words() / plan_.shape.row_words;
  active_ = Mask::range(0, count * plan_.shape.group_threads);
  for (BlockId id = 0; id != kNone;) {
    const PlannedBlock& block = plan_.blocks[id];
    run_steps(block.steps, active_);
    if ((deadline_ || stop_ != nullptr) && past_deadline(block.steps.size() + 1)) return false;
    id = leave(block);
  }
  return true;
}

void Executor::run_steps(const std::vector<Step>& steps, const Mask& lanes) {
  const Batch batch = workspace_.batch();
  for (const Step& step : steps) step.run(step, step.uniform ? kOneWarp : lanes, batch);
}

bool Executor::past_deadline(size_t work) {
  work_since_clock_ += work;
  if (work_since_clock_ < kStepsBetweenClocks) return false;
  work_since_clock_ = 0;
  return (stop_ != nullptr && *stop_) || (deadline_ && std::chrono::steady_clock::now() > *deadline_);
}

BlockId Executor::leave(const PlannedBlock& block) {
  const Exit& exit = block.exit;
  if (exit.kind == Exit::Kind::end) return resume();
  if (exit.kind == Exit::Kind::branch) return branch(block);
  if (exit.kind == Exit::Kind::barrier && plan_.convergence == Convergence::independent) {
    enqueue(at_barrier_, exit.target, active_);
    return resume();
  }
  if (exit.may_wait && ++turns_ % kTurnsBeforeYield == 0) {
    if (turns_ % kTurnsBeforeHostYield == 0) std::this_thread::yield();
    enqueue(yielded_, exit.target, active_);
    return resume();
  }
  return go_to(exit.target);
}

BlockId Executor::branch(const PlannedBlock& block) {
  const Exit& exit = block.exit;
  const Lanes condition = workspace_.batch().lanes(block.condition);
  if (block.condition.uniform()) return go_to(condition[0][0] != 0 ? exit.target : exit.otherwise);
  block.gives_truths ? active_.move_to(branching_, workspace_.batch().truths)
                     : plan_.split(condition, active_, branching_);
  if (branching_.warps == 0) return go_to(exit.otherwise);
  if (active_.warps != 0 && exit.otherwise < exit.target) {
    enqueue(ready_, exit.target, branching_);
    return go_to(exit.otherwise);
  }
  if (active_.warps != 0) enqueue(ready_, exit.otherwise, active_);
  active_ = branching_;
  return go_to(exit.target);
}

BlockId Executor::go_to(BlockId target) {
  if (ready_.empty() || ready_.back().block > target) return target;
  enqueue(ready_, target, active_);
  return resume();
}

BlockId Executor::resume() {
  if (ready_.empty()) wake_sleepers();
  if (ready_.empty()) return kNone;
  const BlockId block = ready_.back().block;
  active_ = ready_.back().lanes;
  ready_.pop_back();
  return block;
}

// As on CUDA, a barrier holds its lanes until every other lane of their group has reached one or ended.
void Executor::wake_sleepers() {
  if (yielded_.empty()) return ready_.swap(at_barrier_);
  ready_.swap(yielded_);
  if (at_barrier_.empty()) return;

  Mask busy_groups;
  const uint32_t threads = plan_.shape.group_threads;
  for (const Waiting& waiting : ready_) {
    for (const uint32_t warp : SetBits{waiting.lanes.warps}) {
      for (const uint32_t lane : SetBits{waiting.lanes.lanes[warp]}) {
        const uint32_t first = (warp * kWarp + lane) / threads * threads;
        if ((busy_groups.of(warp) >> lane & 1) == 0) busy_groups.add(Mask::range(first, first + threads));
      }
    }
  }
  for (Waiting& waiting : at_barrier_) {
    Mask released = waiting.lanes;
    released.remove(busy_groups);
    waiting.lanes.remove(released);
    if (released.warps != 0) enqueue(ready_, waiting.block, released);
  }
  std::erase_if(at_barrier_, [](const Waiting& waiting) { return waiting.lanes.warps == 0; });
}

void Executor::enqueue(std::vector<Waiting>& queue, BlockId block, const Mask& lanes) {
  auto after = queue.end();
  while (after != queue.begin() && std::prev(after)->block < block) --after;
  if (after != queue.begin() && std::prev(after)->block == block) return std::prev(after)->lanes.add(lanes);
  queue.insert(after, {block, lanes});
}

}  // namespace sm5::detail::cpu
