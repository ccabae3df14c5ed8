// What the tests of host/ share.
#pragma once

#include <gmock/gmock.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <optional>
#include <random>
#include <string>

#include "host/platform/system.hpp"
#include "sm5/error.hpp"

// The statement throws an Error with that code, whose message has the text.
#define EXPECT_ERROR(statement, error_code, text)                                                             \
  EXPECT_THAT([&] { statement; }, ::testing::Throws<::sm5::Error>(::testing::AllOf(                           \
                                      ::testing::Property(&::sm5::Error::code, ::sm5::ErrorCode::error_code), \
                                      ::testing::Property(&::sm5::Error::what, ::testing::HasSubstr(text)))))

namespace sm5::test {

class TemporaryFolder {
 public:
  TemporaryFolder() { std::filesystem::create_directory(path_); }
  ~TemporaryFolder() { std::filesystem::remove_all(path_); }
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;

  const std::filesystem::path& path() const { return path_; }

  std::vector<std::filesystem::path> files() const {
    std::vector<std::filesystem::path> found;
    for (const auto& entry : std::filesystem::recursive_directory_iterator(path_)) {
      if (!entry.is_directory()) found.push_back(entry.path());
    }
    return found;
  }

 private:
  std::filesystem::path path_ =
      std::filesystem::temp_directory_path() / ("sm5-test-" + std::to_string(std::random_device()()));
};

inline void put_text(const std::filesystem::path& path, const std::string& text) {
  std::ofstream(path, std::ios::binary) << text;
}

inline std::string text_of(const std::filesystem::path& path) {
  std::ifstream stream(path, std::ios::binary);
  return {std::istreambuf_iterator<char>(stream), {}};
}

// To sm5 an empty variable is an unset one.
class ScopedVariable {
 public:
  ScopedVariable(const char* name, const std::string& value)
      : name_(name), old_(detail::environment_variable(name).value_or("")) {
    set(value);
  }
  ~ScopedVariable() { set(old_); }
  ScopedVariable(const ScopedVariable&) = delete;
  ScopedVariable& operator=(const ScopedVariable&) = delete;

 private:
  void set(const std::string& value) const {
#ifdef _WIN32
    _putenv_s(name_, value.c_str());
#else
    setenv(name_, value.c_str(), 1);
#endif
  }

  const char* name_;
  std::string old_;
};

}  // namespace sm5::test
