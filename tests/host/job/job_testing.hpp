// What the tests of job files and of the command line share.
#pragma once

#include <fmt/core.h>
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <filesystem>
#include <fstream>
#include <iterator>
#include <random>
#include <string>

#include "mapping/listing/assemble.hpp"
#include "sm5/error.hpp"

namespace sm5::detail {

// A test with a folder of its own.
class FolderTest : public testing::Test {
 protected:
  FolderTest() { std::filesystem::create_directory(folder_); }
  ~FolderTest() override { std::filesystem::remove_all(folder_); }

  const std::filesystem::path& folder() const { return folder_; }

  void write(const std::string& name, std::string_view bytes) const {
    std::ofstream(folder_ / name, std::ios::binary) << bytes;
  }

  std::string read(const std::string& name) const {
    std::ifstream file(folder_ / name, std::ios::binary);
    return {std::istreambuf_iterator<char>(file), {}};
  }

  bool exists(const std::string& name) const { return std::filesystem::exists(folder_ / name); }

  void write_shader(const std::string& name, std::string_view listing) const {
    const std::vector<std::byte> bytes = assemble(listing, name);
    write(name, {reinterpret_cast<const char*>(bytes.data()), bytes.size()});
  }

  void copy_from_source(const std::filesystem::path& path) const {
    std::filesystem::copy_file(SM5_SOURCE_DIR / path, folder_ / path.filename());
  }

 private:
  std::filesystem::path folder_ =
      std::filesystem::temp_directory_path() / fmt::format("sm5 test {:08x}", std::random_device()());
};

// A job that must be refused.
struct BadJob {
  std::string text;
  uint32_t line;
  std::string cause;
  ErrorCode code = ErrorCode::invalid_job;
};

template <class Attempt>
void expect_refused(const std::vector<BadJob>& jobs, const Attempt& attempt) {
  for (const BadJob& job : jobs) {
    SCOPED_TRACE(job.text);
    try {
      attempt(job.text);
      ADD_FAILURE() << "the job was accepted";
    } catch (const Error& error) {
      EXPECT_STREQ(to_string(error.code()), to_string(job.code)) << error.what();
      EXPECT_THAT(error.where().file, testing::EndsWith("job.toml"));
      EXPECT_EQ(error.where().line, job.line) << error.what();
      EXPECT_THAT(error.message(), testing::HasSubstr(job.cause));
    }
  }
}

// Adds 1 to the first word of a raw u0.
inline constexpr std::string_view kIncrementShader = R"(cs_5_0
dcl_uav_raw u0
dcl_thread_group 1, 1, 1
atomic_iadd u0, l(0), l(1)
ret
)";

}  // namespace sm5::detail
