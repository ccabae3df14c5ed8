// Device addresses. They lie above what an operating system maps, so the host faults if it dereferences one.
#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <map>
#include <memory>
#include <optional>
#include <vector>

#include "tests/simulator/machine/random.hpp"
#include "tests/simulator/ptx/types.hpp"

namespace simulator {

// Where a space begins among generic addresses. A global address is already generic.
constexpr uint64_t window_of(Space space) {
  return space <= Space::global ? 0 : (uint64_t{1} << 54) + (static_cast<uint64_t>(space) << 32);
}

constexpr Space space_of(uint64_t generic_address) {
  const bool windowed = generic_address >= window_of(Space::shared) &&  //
                        generic_address <= window_of(Space::param) + UINT32_MAX;
  return windowed ? static_cast<Space>(generic_address >> 32 & 7) : Space::global;
}

// Each allocation has 32 GiB of addresses to itself and begins near their middle.
class GlobalMemory {
 public:
  static bool is_device_address(uint64_t address) { return address >> 55 == 1; }

  uint64_t allocate(uint64_t bytes, Random& random);
  // Pinned or managed memory, which has one address for the host and the device.
  uint64_t allocate_mapped(uint64_t bytes, Random& random);
  void release(uint64_t address);
  uint64_t used_bytes() const { return used_bytes_; }

  // Null unless one allocation holds the whole range.
  std::byte* find(uint64_t address, uint64_t bytes) const {
    const uint64_t index = index_of(address);
    if (index >= allocations_.size()) return find_mapped(address, bytes);
    const Allocation& allocation = allocations_[index];
    const uint64_t offset = address - start_of(index);
    return allocation.holds(offset, bytes) ? allocation.data.get() + offset : nullptr;
  }

 private:
  struct Allocation {
    std::unique_ptr<std::byte[]> data;
    uint64_t bytes = 0;

    bool holds(uint64_t offset, uint64_t count) const { return offset < bytes && count <= bytes - offset; }
  };

  static constexpr uint64_t kFirstAddress = uint64_t{1} << 55;
  static constexpr uint64_t kAlignment = 256;
  static constexpr int kRegionBits = 35;
  static constexpr size_t kRegions = kFirstAddress >> kRegionBits;

  static uint64_t index_of(uint64_t address) { return (address - kFirstAddress) >> kRegionBits; }
  // Aligned as CUDA promises, and no better.
  static uint64_t start_of(uint64_t index) {
    return kFirstAddress + ((2 * index + 1) << (kRegionBits - 1)) + kAlignment;
  }

  std::byte* find_mapped(uint64_t address, uint64_t bytes) const;

  std::vector<Allocation> allocations_;
  std::map<uint64_t, Allocation> mapped_;
  std::deque<size_t> released_;
  uint64_t used_bytes_ = 0;
};

// The variables of a space with 32-bit addresses: packed in storage, but far apart in address.
class Layout {
 public:
  struct Placement {
    uint32_t address = 0;
    uint32_t offset = 0;
    uint32_t bytes = 0;
  };

  explicit Layout(uint32_t max_bytes) : max_bytes_(max_bytes) {}

  // Nothing if the space is full.
  std::optional<Placement> add(uint64_t bytes, uint32_t alignment);
  uint32_t bytes() const { return bytes_; }

  // Null unless one variable holds the whole range.
  std::byte* find(std::byte* storage, uint32_t address, uint32_t bytes) const {
    if (address >> kPageBits >= pages_.size()) return nullptr;
    const Placement& variable = pages_[address >> kPageBits];
    const uint32_t offset = address - variable.address;
    return uint64_t{offset} + bytes <= variable.bytes ? storage + variable.offset + offset : nullptr;
  }

 private:
  static constexpr int kPageBits = 16;
  static constexpr size_t kGapPages = 3;

  std::vector<Placement> pages_;
  uint32_t bytes_ = 0;
  uint32_t max_bytes_;
};

}  // namespace simulator
