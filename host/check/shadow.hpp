// What the checker remembers of each word or texel of a memory.
#pragma once

#include <cstdlib>
#include <memory>
#include <utility>

#include "host/check/memory_use.hpp"
#include "host/check/ordering.hpp"
#include "sm5/error.hpp"

namespace sm5::detail::check {

// Zeros that take no memory until they are written, so a kind of access that never happens costs nothing.
template <class T>
class LazyZeros {
 public:
  LazyZeros() = default;
  explicit LazyZeros(size_t count) : values_(static_cast<T*>(std::calloc(count + 1, sizeof(T)))) {
    if (values_ == nullptr) throw Error(ErrorCode::out_of_memory, "there is not enough memory to check so large a UAV");
  }

  T* data() const { return values_.get(); }
  T& operator[](size_t index) const { return values_[index]; }

 private:
  struct Free {
    void operator()(T* values) const { std::free(values); }
  };

  std::unique_ptr<T[], Free> values_;
};

// Two witnesses for one kind of access. Whatever races with some access of that kind races with one of these, when
// barriers do the ordering: the latest, and one from another thread, of another group if there is any.
struct Witnesses {
  LazyZeros<Record> latest, other;
  bool has_others = false;

  Witnesses() = default;
  explicit Witnesses(size_t count) : latest(count), other(count) {}

  void add(uint32_t unit, const Viewer& viewer, uint32_t stamp, Space space) {
    const Record before = std::exchange(latest[unit], {viewer.thread, stamp});
    if (before.thread == 0 || before.thread == viewer.thread) return;
    const bool keeps_stranger = space != Space::shared && has_others && viewer.in_group(before) &&
                                other[unit].thread != 0 && !viewer.in_group(other[unit]);
    if (!keeps_stranger) other[unit] = before;
    has_others = true;
  }

  // Nobody if all of them happen before what the viewer does now.
  Record unordered(uint32_t unit, const Viewer& viewer, const Ordering& ordering, Space space) const {
    if (!ordering.precedes(latest[unit], viewer, space)) return latest[unit];
    return has_others && !ordering.precedes(other[unit], viewer, space) ? other[unit] : Record{};
  }
};

struct Shadow {
  Space space;
  Witnesses stores;  // the other one only while it races with the latest
  Witnesses loads, atomics;
  Witnesses escapes;           // loads whose value has reached an address or memory
  LazyZeros<uint32_t> values;  // what the latest store wrote
  LazyZeros<uint8_t> written;  // of g#
  size_t units;
  MemoryUse use;
  // The latest stamps in this batch. Behind a barrier, g# needs no look at its witnesses.
  uint32_t last_store = 0, last_load = 0;

  Shadow(Space in, size_t count, MemoryUse used) : space(in), units(count), use(used) {
    if (use.stored) stores = Witnesses(count), values = LazyZeros<uint32_t>(count);
    if (use.loaded && use.stored) loads = Witnesses(count);
    if (use.updated && (use.stored || use.loaded)) atomics = Witnesses(count);
    if (use.updated && use.loaded) escapes = Witnesses(count);
    if (space == Space::shared) written = LazyZeros<uint8_t>(count);
  }
};

}  // namespace sm5::detail::check
