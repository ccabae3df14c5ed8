// Finds the plain pointer in what users hold, Thrust's vectors, pointers and iterators among them, without including
// Thrust.
#ifndef SM5_USER_MEMORY_HPP
#define SM5_USER_MEMORY_HPP

#include <cstddef>
#include <type_traits>
#include <utility>

namespace sm5::detail {

template <class T>
T* raw_pointer(T* pointer) {
  return pointer;
}

template <class Pointer>
auto raw_pointer(const Pointer& pointer) -> decltype(raw_pointer(pointer.get())) {
  return raw_pointer(pointer.get());
}

template <class Iterator>
auto address_of(const Iterator& iterator) -> decltype(raw_pointer(&*iterator)) {
  return raw_pointer(&*iterator);
}

template <class T>
struct UserMemory {
  T* data;
  std::size_t count;
};

template <class T>
UserMemory(T*, std::size_t) -> UserMemory<T>;

template <class Container>
auto user_memory(Container& container)
    -> decltype(UserMemory{raw_pointer(container.data()), std::size_t{container.size()}}) {
  return {raw_pointer(container.data()), container.size()};
}

template <class T, class = void>
constexpr bool kIsContainer = false;
template <class T>
constexpr bool kIsContainer<T, std::void_t<typename T::value_type, decltype(user_memory(std::declval<T&>()))>> = true;

// A range that runs backwards or skips elements gives a null pointer with a count, which every caller refuses.
template <class Iterator>
auto user_memory(Iterator first, std::size_t count) -> decltype(UserMemory{address_of(first), count}) {
  if constexpr (std::is_pointer_v<Iterator>) {
    return {first, count};
  } else {
    if (static_cast<std::ptrdiff_t>(count) <= 0) return {nullptr, count};
    const auto last = static_cast<std::ptrdiff_t>(count - 1);
    return {address_of(first + last) == address_of(first) + last ? address_of(first) : nullptr, count};
  }
}

template <class Iterator>
auto user_memory(Iterator first, Iterator last) -> decltype(user_memory(first, std::size_t{})) {
  if (last < first) return {nullptr, 1};
  return user_memory(first, static_cast<std::size_t>(last - first));
}

}  // namespace sm5::detail

#endif
