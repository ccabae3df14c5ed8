#include "host/check/races.hpp"

#include <algorithm>

#include "sm5/kernels/texels.cuh"

namespace sm5::detail::check {
namespace {

// In one batch. Later loads are no longer followed to their uses.
constexpr size_t kMostLoads = 1 << 18;

const TextureDescriptor* texture_of(const cpu::Region& region) {
  return region.bound == cpu::Region::Bound::as_texture ? &region.descriptor->texture : nullptr;
}

bool same(Record a, Record b) { return a.thread == b.thread && a.stamp == b.stamp; }

// One word for the channels that the format has.
uint32_t texel_digest(const Visit& visit, uint32_t lane) {
  uint32_t digest = 0;
  for (uint32_t channel = 0; channel < 4; ++channel) {
    if (channel_width(visit.region().layout, channel) != 0)
      digest = std::rotl(digest * 0x9e3779b1, 15) ^ visit.input(1 + channel).at(lane);
  }
  return digest;
}

// Whether the atomic leaves a word defined, whatever it held.
bool defines(AtomicOp op, uint32_t value) {
  return op == AtomicOp::exch || ((op == AtomicOp::and_ || op == AtomicOp::umin) && value == 0) ||
         ((op == AtomicOp::or_ || op == AtomicOp::umax) && value == ~0u);
}

}  // namespace

void RaceDetector::begin_batch() {
  loads_.clear();
  equal_stores_.clear();
  for (auto& [key, shadow] : shadows_) {
    if (shadow.space != Space::shared) continue;
    std::fill_n(shadow.written.data(), shadow.units, 0);
    shadow.last_store = shadow.last_load = 0;
  }
}

Shadow& RaceDetector::shadow(const Visit& visit) {
  const Operand& memory = *visit.probe.operand;
  const cpu::Region& region = visit.region();
  const MemoryUse& use = uses_.at({memory.type, memory.number()});
  if (const auto found = shadows_.find({region.words, &use}); found != shadows_.end()) return found->second;
  const Space space = memory.type == RegisterType::shared               ? Space::shared
                      : program_.declarations.resource(memory).coherent ? Space::coherent_uav
                                                                        : Space::uav;
  size_t units = region.limit;
  if (const TextureDescriptor* texture = texture_of(region)) {
    units = size_t{std::max(texture->layers, 1u) - 1} * texture->layer_pitch +
            size_t{texture->width} * texture->height * texture->depth;
  }
  return shadows_.try_emplace({region.words, &use}, space, units, use).first->second;
}

void RaceDetector::report(const Visit& visit, uint32_t lane, uint32_t unit, Record other, bool same_value) {
  if (other.thread == 0) return;
  reporter_.race(visit.probe, ordering_.thread(lane), probes_[ordering_.probe_of(other)], other.thread,
                 {unit, texture_of(visit.region())}, same_value);
}

// The last group to finish may reset the counter that told it so.
Record RaceDetector::unordered_atomic(const Shadow& shadow, uint32_t unit, const Viewer& viewer,
                                      const void* word) const {
  const Record found = shadow.atomics.unordered(unit, viewer, ordering_, shadow.space);
  return found.thread != 0 && ordering_.has_seen_atomics(viewer.lane, word) ? Record{} : found;
}

// A thread that has stored the value itself, or is after one that has, reads the same whichever store comes last.
void RaceDetector::check_load_against_stores(const Visit& visit, const Shadow& shadow, uint32_t unit,
                                             const Viewer& viewer) {
  const Record racing = shadow.stores.unordered(unit, viewer, ordering_, shadow.space);
  if (racing.thread == 0) return;
  const auto is_before = [&](Record store) {
    return store.thread != 0 && (shadow.space != Space::shared || viewer.in_group(store)) &&
           ordering_.precedes(store, viewer, shadow.space);
  };
  if (is_before(shadow.stores.latest[unit]) || is_before(shadow.stores.other[unit]) ||
      equal_stores_.contains({&shadow, unit, viewer.thread, shadow.values[unit]})) {
    return;
  }
  report(visit, viewer.lane, unit, racing);
}

void RaceDetector::load(const Visit& visit) {
  Shadow& memory = shadow(visit);
  const Space space = memory.space;
  const MemoryUse use = memory.use;
  const cpu::Lanes units = visit.input(0), taints = visit.output();
  const uint32_t limit = static_cast<uint32_t>(memory.units), stamp = ordering_.stamp(visit.step.select);
  const uint32_t last_store = space == Space::shared ? memory.last_store : ~0u;
  const Taint unwritten = undefined(Origin::unwritten_shared, visit.step.select);
  memory.last_load = stamp;
  visit.each_lane([&](uint32_t lane) {
    const uint32_t unit = units.at(lane);
    Taint taint = 0;
    if (unit < limit) {
      const Viewer viewer = ordering_.viewer(lane, space);
      if (use.stored) {
        if (last_store >= viewer.settled) check_load_against_stores(visit, memory, unit, viewer);
        memory.loads.add(unit, viewer, stamp, space);
      }
      if (use.updated) {
        const uint32_t* word = visit.region().words + unit;
        const Record racing = space != Space::uav ? unordered_atomic(memory, unit, viewer, word)
                                                  : memory.atomics.unordered(unit, viewer, ordering_, space);
        const Record latest = memory.atomics.latest[unit];
        const Record other = memory.atomics.has_others ? memory.atomics.other[unit] : Record{};
        taint = remember({&memory,
                          texture_of(visit.region()),
                          unit,
                          0,
                          {viewer.thread, stamp},
                          {racing.thread != 0 ? racing : latest, other},
                          racing.thread != 0});
        if (ordering_.passes_knowledge()) ordering_.meet_at(word, lane, space, true, false);
      }
      if (space == Space::shared && memory.written[unit] == 0) taint = unwritten;
    }
    if (taints.words != nullptr) taints.at(lane) = taint;
  });
}

void RaceDetector::check_store_against_stores(const Visit& visit, Shadow& shadow, uint32_t unit, const Viewer& viewer,
                                              uint32_t value) {
  Witnesses& stores = shadow.stores;
  const Record racing = stores.unordered(unit, viewer, ordering_, shadow.space);
  if (racing.thread == 0) {
    if (stores.has_others) stores.other[unit] = {};
    return;
  }
  const bool same_value = shadow.values[unit] == value;
  report(visit, viewer.lane, unit, racing, same_value);
  for (const uint32_t thread : {viewer.thread, racing.thread}) {
    if (shadow.use.loaded && equal_stores_.size() < kMostLoads) equal_stores_.insert({&shadow, unit, thread, value});
  }
  if (!stores.has_others || stores.other[unit].thread == 0 ||
      ordering_.precedes(stores.other[unit], viewer, shadow.space))
    stores.other[unit] = racing;
  stores.has_others = true;
}

void RaceDetector::store(const Visit& visit) {
  Shadow& memory = shadow(visit);
  const Space space = memory.space;
  const MemoryUse use = memory.use;
  const bool is_texel = visit.probe.instruction->opcode == Opcode::store_uav_typed;
  const cpu::Lanes units = visit.input(0), values = visit.input(1);
  const uint32_t limit = static_cast<uint32_t>(memory.units), stamp = ordering_.stamp(visit.step.select);
  const uint32_t last_load = space == Space::shared ? memory.last_load : ~0u;
  memory.last_store = stamp;
  visit.each_lane([&](uint32_t lane) {
    const uint32_t unit = units.at(lane);
    if (unit >= limit) return;
    const Viewer viewer = ordering_.viewer(lane, space);
    const uint32_t value = is_texel ? texel_digest(visit, lane) : values.at(lane);
    const Record before = std::exchange(memory.stores.latest[unit], {viewer.thread, stamp});
    const bool is_first = before.thread == 0 || (space == Space::shared && !viewer.in_group(before));
    const bool repeats = !is_first && memory.values[unit] == value;
    if (!is_first || memory.stores.has_others) {
      memory.stores.latest[unit] = before;
      check_store_against_stores(visit, memory, unit, viewer, value);
      memory.stores.latest[unit] = {viewer.thread, stamp};
    }
    if (use.loaded && last_load >= viewer.settled)
      report(visit, lane, unit, memory.loads.unordered(unit, viewer, ordering_, space), repeats && !use.updated);
    if (use.updated) {
      const uint32_t* word = visit.region().words + unit;
      report(visit, lane, unit, unordered_atomic(memory, unit, viewer, word));
      if (ordering_.passes_knowledge() && ordering_.has_seen_atomics(lane, word)) {
        memory.atomics.latest[unit] = memory.atomics.other[unit] = {};
      }
      if (ordering_.passes_knowledge()) ordering_.overwrite(word);
    }
    memory.values[unit] = value;
    if (space == Space::shared) memory.written[unit] = 1;
  });
}

void RaceDetector::atomic(const Visit& visit) {
  Shadow& memory = shadow(visit);
  const Space space = memory.space;
  const MemoryUse use = memory.use;
  const OpcodeInfo& row = visit.probe.instruction->info();
  const bool returns = is_destination(row.roles[0]), meets = ordering_.passes_knowledge();
  const cpu::Lanes units = visit.input(0), value_taints = visit.input(1), values = visit.input(2),
                   taints = visit.output();
  const uint32_t limit = static_cast<uint32_t>(memory.units), stamp = ordering_.stamp(visit.step.select);
  const uint32_t last_store = space == Space::shared ? memory.last_store : ~0u;
  const uint32_t last_load = space == Space::shared ? memory.last_load : ~0u;
  // An address that leaves its structure or its g# has its own finding.
  const Taint outside = space == Space::shared ? 0 : undefined(Origin::atomic_outside, visit.step.select);
  visit.each_lane([&](uint32_t lane) {
    const uint32_t unit = units.at(lane);
    Taint taint = unit < limit ? 0 : outside;
    if (unit < limit) {
      if (const Taint given = value_taints.at(lane); given != 0)
        this->use(visit.probe, Sink::memory, lane, given, &memory, unit);
      if (meets) ordering_.meet_at(visit.region().words + unit, lane, space, returns, true);
      if (use.stored || use.loaded) {
        const Viewer viewer = ordering_.viewer(lane, space);
        if (use.stored && last_store >= viewer.settled)
          report(visit, lane, unit, memory.stores.unordered(unit, viewer, ordering_, space));
        if (use.loaded && last_load >= viewer.settled)
          report(visit, lane, unit, memory.escapes.unordered(unit, viewer, ordering_, space));
        memory.atomics.add(unit, viewer, stamp, space);
      }
      if (space == Space::shared && memory.written[unit] == 0) {
        taint = undefined(Origin::unwritten_shared, visit.step.select);
        memory.written[unit] = defines(row.atomic_op, values.at(lane)) ? 1 : 0;
      }
    }
    if (taints.words != nullptr) taints.at(lane) = taint;
  });
}

void RaceDetector::counter(const Visit& visit) {
  const uint32_t* word = visit.region().words;
  const cpu::Lanes taints = visit.output();
  visit.each_lane([&](uint32_t lane) {
    if (word != nullptr && ordering_.passes_knowledge()) ordering_.meet_at(word, lane, Space::uav, true, true);
    if (taints.words != nullptr)
      taints.at(lane) = word != nullptr ? 0 : undefined(Origin::atomic_outside, visit.step.select);
  });
}

Taint RaceDetector::remember(const Load& load) {
  if (loads_.size() == kMostLoads) return 0;
  loads_.push_back(load);
  return static_cast<Taint>(loads_.size());
}

void RaceDetector::merge(const Visit& visit) {
  const cpu::Lanes first = visit.input(0), second = visit.input(1), merged = visit.output();
  visit.each_lane([&](uint32_t lane) {
    const Taint a = first.at(lane), b = second.at(lane), greater = std::max(a, b);
    const bool needs_both = a != 0 && b != 0 && a != b && greater < kUndefined;
    merged.at(lane) = needs_both ? std::max(remember({.unit = a, .second = b}), greater) : greater;
  });
}

void RaceDetector::sink(const Visit& visit) {
  const Probe& probe = visit.probe;
  const cpu::Lanes taints = visit.input(0);
  uint32_t any = 0;
  for (const uint32_t warp : cpu::SetBits{taints.lane_bits != 0 ? visit.mask.warps : 1}) {
    for (size_t lane = 0; lane < cpu::kWarp; ++lane) any |= taints[warp][lane];
  }
  if (any == 0) return;
  if (probe.instruction->opcode == Opcode::store_uav_typed && probe.sink == Sink::memory &&
      channel_width(visit.region().layout, probe.channel) == 0) {
    return;
  }
  visit.each_lane([&](uint32_t lane) {
    const bool is_dropped = probe.sink == Sink::memory && visit.input(1).at(lane) >= visit.region().limit;
    if (taints.at(lane) != 0 && !is_dropped) use(probe, probe.sink, lane, taints.at(lane));
  });
}

void RaceDetector::use(const Probe& probe, Sink sink, uint32_t lane, Taint taint, const Shadow* spared,
                       uint32_t spared_unit) {
  if (taint >= kUndefined) return reporter_.undefined_value(probe, sink, ordering_.thread(lane), taint);
  if (sink == Sink::branch) return;
  // Each is visited once, unless the word of an atomic was spared: a later use must find that load again.
  std::vector<Load*> merges;
  bool any_spared = false;
  for (work_ = {taint}; !work_.empty();) {
    Load& load = loads_[work_.back() - 1];
    work_.pop_back();
    if (load.escaped) continue;
    if (load.shadow == nullptr) {
      load.escaped = true;
      work_.insert(work_.end(), {load.unit, load.second});
      if (spared != nullptr) merges.push_back(&load);
    } else if (load.shadow == spared && load.unit == spared_unit) {
      any_spared = true;
    } else {
      escape(load);
    }
  }
  for (Load* merged : merges) merged->escaped = !any_spared;
}

void RaceDetector::escape(Load& load) {
  load.escaped = true;
  Shadow& memory = *load.shadow;
  const Viewer viewer = ordering_.viewer(load.access.thread - ordering_.thread(0), memory.space);
  Record racing = load.raced ? load.earlier[0] : Record{};
  for (const Record atomic :
       {memory.atomics.latest[load.unit], memory.atomics.has_others ? memory.atomics.other[load.unit] : Record{}}) {
    const bool is_later = atomic.thread != 0 && !same(atomic, load.earlier[0]) && !same(atomic, load.earlier[1]);
    if (racing.thread == 0 && is_later && !ordering_.had_to_follow(atomic, load.access, memory.space)) racing = atomic;
  }
  if (racing.thread != 0) {
    reporter_.race(probes_[ordering_.probe_of(load.access)], viewer.thread, probes_[ordering_.probe_of(racing)],
                   racing.thread, {load.unit, load.texture}, false);
  }
  memory.escapes.add(load.unit, viewer, load.access.stamp, memory.space);
}

}  // namespace sm5::detail::check
