// How mistakes in a job are worded and placed.
#pragma once

#include <span>
#include <string>
#include <string_view>

#include "sm5/error.hpp"

namespace sm5::detail {

// A user's text in quotes, with control characters escaped.
std::string in_quotes(std::string_view text);

// The end of a message about an unknown word: the nearest known one, or else a list of them.
std::string suggest(std::string_view word, std::span<const std::string_view> known);

// Calls `action`, and moves an error of the library's to the place in the job that led to it.
template <class Action>
auto placed_at(const Location& where, Action&& action) {
  try {
    return action();
  } catch (const Error& error) {
    throw Error(error.code(), error.what(), where);
  }
}

}  // namespace sm5::detail
