#include "tests/simulator/machine/memory.hpp"

#include <bit>

#include "tests/simulator/failure.hpp"
#include "tests/simulator/machine/limits.hpp"

namespace simulator {

uint64_t GlobalMemory::allocate(uint64_t bytes, Random& random) {
  require(bytes <= kGlobalBytes - used_bytes_, cudaErrorMemoryAllocation);
  Allocation allocation{std::make_unique_for_overwrite<std::byte[]>(bytes), bytes};
  random.fill_with_garbage(allocation.data.get(), bytes);

  // Addresses are reused as late as possible, so that a stale pointer faults.
  size_t index = allocations_.size();
  if (index < kRegions) {
    allocations_.emplace_back();
  } else {
    require(!released_.empty(), cudaErrorMemoryAllocation);
    index = released_.front();
    released_.pop_front();
  }
  allocations_[index] = std::move(allocation);
  used_bytes_ += bytes;
  return start_of(index);
}

uint64_t GlobalMemory::allocate_mapped(uint64_t bytes, Random& random) {
  require(bytes <= kGlobalBytes, cudaErrorMemoryAllocation);
  Allocation allocation{std::make_unique_for_overwrite<std::byte[]>(bytes + kAlignment), bytes};
  random.fill_with_garbage(allocation.data.get(), bytes + kAlignment);
  const uint64_t address = (reinterpret_cast<uintptr_t>(allocation.data.get()) + kAlignment) & ~(kAlignment - 1);
  mapped_[address] = std::move(allocation);
  return address;
}

std::byte* GlobalMemory::find_mapped(uint64_t address, uint64_t bytes) const {
  const auto after = mapped_.upper_bound(address);
  if (after == mapped_.begin()) return nullptr;
  const auto& [start, allocation] = *std::prev(after);
  return allocation.holds(address - start, bytes) ? std::bit_cast<std::byte*>(address) : nullptr;
}

void GlobalMemory::release(uint64_t address) {
  if (mapped_.erase(address) != 0) return;
  const uint64_t index = index_of(address);
  used_bytes_ -= allocations_[index].bytes;
  allocations_[index] = {};
  released_.push_back(index);
}

std::optional<Layout::Placement> Layout::add(uint64_t bytes, uint32_t alignment) {
  const uint64_t offset = (uint64_t{bytes_} + alignment - 1) / alignment * alignment;
  const size_t first_page = pages_.size() + kGapPages;
  const size_t end_page = first_page + ((alignment + bytes) >> kPageBits) + 1;
  if (bytes > max_bytes_ || offset + bytes > max_bytes_ || end_page > UINT32_MAX >> kPageBits) return std::nullopt;

  // Aligned as declared, and no better.
  const Placement placement{static_cast<uint32_t>((first_page << kPageBits) + alignment), static_cast<uint32_t>(offset),
                            static_cast<uint32_t>(bytes)};
  pages_.resize(first_page);
  pages_.resize(end_page, placement);
  bytes_ = offset + bytes;
  return placement;
}

}  // namespace simulator
