// The probes on loads, stores and atomics: races, and what the values that they give are worth.
#pragma once

#include <map>
#include <set>
#include <tuple>
#include <vector>

#include "host/check/reporter.hpp"
#include "host/check/shadow.hpp"

namespace sm5::detail::check {

// A probe as it runs.
struct Visit {
  const Probe& probe;
  const cpu::Step& step;
  const cpu::Mask& mask;
  const cpu::Batch& batch;

  const cpu::Region& region() const { return batch.regions[step.region]; }
  cpu::Lanes input(size_t nth) const { return batch.lanes(step.inputs[nth]); }
  // Its words are null if nothing reads it.
  cpu::Lanes output() const { return step.outputs != nullptr ? batch.lanes(step.outputs[0]) : cpu::Lanes{}; }

  template <class Action>
  SM5_FN void each_lane(const Action& action) const {
    for (const uint32_t warp : cpu::SetBits{mask.warps}) {
      for (const uint32_t bit : cpu::SetBits{mask.lanes[warp]}) action(warp * cpu::kWarp + bit);
    }
  }
};

class RaceDetector {
 public:
  RaceDetector(const Program& program, const MemoryUses& uses, const std::vector<Probe>& probes, Ordering& ordering,
               Reporter& reporter)
      : program_(program), uses_(uses), probes_(probes), ordering_(ordering), reporter_(reporter) {}

  void begin_batch();

  void load(const Visit& visit);
  void store(const Visit& visit);
  void atomic(const Visit& visit);
  void counter(const Visit& visit);
  void merge(const Visit& visit);
  void sink(const Visit& visit);

 private:
  // A load from memory that atomics change. It is at fault only once its value is used, which may be before the atomic
  // runs or after it. With no shadow, it stands for the two taints `unit` and `second` instead.
  struct Load {
    Shadow* shadow;
    const TextureDescriptor* texture;
    uint32_t unit, second;
    Record access;
    std::array<Record, 2> earlier;  // the atomics on record when it ran
    bool raced;                     // with the first of them
    bool escaped = false;
  };

  Shadow& shadow(const Visit& visit);
  void report(const Visit& visit, uint32_t lane, uint32_t unit, Record other, bool same_value = false);
  Record unordered_atomic(const Shadow& shadow, uint32_t unit, const Viewer& viewer, const void* word) const;
  void check_load_against_stores(const Visit& visit, const Shadow& shadow, uint32_t unit, const Viewer& viewer);
  void check_store_against_stores(const Visit& visit, Shadow& shadow, uint32_t unit, const Viewer& viewer,
                                  uint32_t value);
  Taint remember(const Load& load);
  void use(const Probe& probe, Sink sink, uint32_t lane, Taint taint, const Shadow* spared = nullptr,
           uint32_t spared_unit = 0);
  void escape(Load& load);

  const Program& program_;
  const MemoryUses& uses_;
  const std::vector<Probe>& probes_;
  Ordering& ordering_;
  Reporter& reporter_;
  std::map<std::pair<const void*, const MemoryUse*>, Shadow> shadows_;              // by the memory's first word
  std::vector<Load> loads_;                                                         // by taint, less 1
  std::set<std::tuple<const Shadow*, uint32_t, uint32_t, uint32_t>> equal_stores_;  // unit, thread, value
  std::vector<Taint> work_;
};

}  // namespace sm5::detail::check
