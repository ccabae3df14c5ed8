#include "tests/simulator/ptx/lexer.hpp"

#include <algorithm>
#include <cctype>
#include <string>

#include "tests/simulator/failure.hpp"

namespace simulator {
namespace {

bool is_name_character(char c) {
  return std::isalnum(static_cast<unsigned char>(c)) != 0 || c == '_' || c == '$' || c == '%';
}

size_t length_through(std::string_view text, std::string_view end, size_t from) {
  const size_t found = text.find(end, from);
  return found == std::string_view::npos ? text.size() : found + end.size();
}

bool ends_before_exponent_sign(std::string_view word) {
  return is_digit(word.front()) && word.find('.') != std::string_view::npos && std::tolower(word.back()) == 'e';
}

}  // namespace

bool is_digit(char c) { return c >= '0' && c <= '9'; }

bool is_name(std::string_view token) { return !token.empty() && is_name_character(token[0]) && !is_digit(token[0]); }

std::string_view Lexer::take() {
  const std::string_view taken = token_;
  skip_blanks();
  token_ = rest_.substr(0, token_length());
  rest_.remove_prefix(token_.size());
  return taken;
}

bool Lexer::accept(std::string_view token) {
  if (token_ != token) return false;
  take();
  return true;
}

void Lexer::expect(std::string_view token) {
  if (!accept(token)) refuse_ptx(line_, "expected '" + std::string(token) + "', not '" + std::string(token_) + "'");
}

void Lexer::skip_line() {
  rest_.remove_prefix(std::min(rest_.find('\n'), rest_.size()));
  take();
}

void Lexer::skip_past(std::string_view token) {
  while (!token_.empty() && token_ != token) take();
  expect(token);
}

void Lexer::skip_blanks() {
  while (!rest_.empty()) {
    size_t length = 1;
    if (rest_.starts_with("//")) {
      length = length_through(rest_, "\n", 2);
    } else if (rest_.starts_with("/*")) {
      length = length_through(rest_, "*/", 2);
    } else if (std::isspace(static_cast<unsigned char>(rest_.front())) == 0) {
      return;
    }
    line_ += std::ranges::count(rest_.substr(0, length), '\n');
    rest_.remove_prefix(length);
  }
}

size_t Lexer::token_length() const {
  if (rest_.empty()) return 0;
  if (rest_.front() == '"') return length_through(rest_, "\"", 1);
  const bool directive = rest_.front() == '.';
  if (!directive && !is_name_character(rest_.front())) return 1;
  size_t length = 1;
  while (length < rest_.size()) {
    const char c = rest_[length];
    if (rest_.substr(length).starts_with("::")) {
      length += 2;
    } else if (is_name_character(c) || (c == '.' && !directive) ||
               ((c == '-' || c == '+') && ends_before_exponent_sign(rest_.substr(0, length)))) {
      ++length;
    } else {
      break;
    }
  }
  return length;
}

}  // namespace simulator
