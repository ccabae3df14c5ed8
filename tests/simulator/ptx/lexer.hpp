#pragma once

#include <cstdint>
#include <string_view>

namespace simulator {

// Cuts PTX into words, directives, strings and single punctuation marks. A mnemonic with its modifiers is one word.
class Lexer {
 public:
  explicit Lexer(std::string_view text) : rest_(text) { take(); }

  // Empty at the end of the text.
  std::string_view peek() const { return token_; }
  uint32_t line() const { return line_; }

  std::string_view take();
  bool accept(std::string_view token);
  void expect(std::string_view token);
  void skip_line();
  void skip_past(std::string_view token);

 private:
  void skip_blanks();
  size_t token_length() const;

  std::string_view rest_;
  std::string_view token_;
  uint32_t line_ = 1;
};

bool is_digit(char c);
bool is_name(std::string_view token);

}  // namespace simulator
