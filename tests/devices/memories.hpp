// The kinds of memory that loads, stores and atomics reach, behind one interface, with Direct3D's bounds as a model.
#pragma once

#include <optional>

#include "tests/devices/fixture/launch.hpp"

namespace sm5::test {

// An operand's components: a byte offset or an element alone, or a structure's index and a byte offset.
struct Address {
  uint32_t x = 0, y = 0;
};

struct TestMemory {
  static constexpr uint32_t kWords = 150;

  std::string name;     // t0, u0 or g1
  uint32_t stride = 0;  // if structured
  Format format = Format::UNKNOWN;

  bool is_shared() const { return name[0] == 'g'; }
  bool is_typed() const { return format != Format::UNKNOWN; }

  // g# is filled from u0 before `body` and copied back after it, which takes one group. Its neighbours must stay zero,
  // or they spoil the copy. This uses r8 and r9.
  std::string listing(uint32_t threads, const std::string& declarations, const std::string& body) const;
  Slot slot(const Words& contents) const;

  Address address_of(uint32_t word) const;
  // The word that lies `component` words past the address, if it is inside both the view and the structure.
  std::optional<uint32_t> word_at(Address address, uint32_t component = 0) const;
  // Inside, unaligned, at each end, and far enough outside to wrap a careless calculation.
  std::vector<Address> edge_addresses() const;
};

}  // namespace sm5::test
