// A vector that allocates only past `Room` items. A shader has thousands of lists of two or three, and with std::vector
// most of the time to load it went into malloc.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <initializer_list>
#include <vector>

namespace sm5::detail {

template <class Item, size_t Room>
class ShortVector {
 public:
  ShortVector() = default;
  ShortVector(std::initializer_list<Item> items) { append(items); }
  explicit ShortVector(size_t count, const Item& item = {}) {
    while (size() < count) push_back(item);
  }

  Item* begin() { return spilled_.empty() ? local_.data() : spilled_.data(); }
  const Item* begin() const { return spilled_.empty() ? local_.data() : spilled_.data(); }
  Item* end() { return begin() + size(); }
  const Item* end() const { return begin() + size(); }
  size_t size() const { return spilled_.empty() ? local_size_ : spilled_.size(); }
  bool empty() const { return size() == 0; }
  Item& operator[](size_t index) { return begin()[index]; }
  const Item& operator[](size_t index) const { return begin()[index]; }
  Item& back() { return end()[-1]; }
  const Item& back() const { return end()[-1]; }

  void push_back(Item item) {
    if (local_size_ < Room) {
      local_[local_size_++] = std::move(item);
      return;
    }
    if (spilled_.empty()) spilled_.assign(local_.begin(), local_.end());
    spilled_.push_back(std::move(item));
  }

  template <class Items>
  void append(const Items& items) {
    for (const Item& item : items) push_back(item);
  }

  bool operator==(const ShortVector& other) const { return std::ranges::equal(*this, other); }

 private:
  std::array<Item, Room> local_{};
  uint32_t local_size_ = 0;
  std::vector<Item> spilled_;  // all the items, if there are too many
};

}  // namespace sm5::detail
