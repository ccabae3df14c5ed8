#include <gtest/gtest.h>
#include <nvrtc.h>

#include <array>
#include <filesystem>
#include <string>

namespace {

constexpr const char* kRoot = SM5_SOURCE_DIR "/kernels/include";

void expect_clean_compile(const std::string& header) {
  const std::string source = "#include <" + header + ">\n";
  nvrtcProgram program = nullptr;
  ASSERT_EQ(nvrtcCreateProgram(&program, source.c_str(), "alone.cu", 0, nullptr, nullptr), NVRTC_SUCCESS);
  const std::array options = {"--std=c++17", "--gpu-architecture=compute_75", "-I", kRoot};
  EXPECT_EQ(nvrtcCompileProgram(program, options.size(), options.data()), NVRTC_SUCCESS);

  size_t size = 0;
  EXPECT_EQ(nvrtcGetProgramLogSize(program, &size), NVRTC_SUCCESS);
  std::string log(size, '\0');
  EXPECT_EQ(nvrtcGetProgramLog(program, log.data()), NVRTC_SUCCESS);
  EXPECT_STREQ(log.c_str(), "");
  EXPECT_EQ(nvrtcDestroyProgram(&program), NVRTC_SUCCESS);
}

// NVRTC is given no other folder, so this also shows that no standard or CCCL header is needed.
TEST(KernelHeaders, EachCompilesAloneUnderNvrtcWithoutWarnings) {
  int count = 0;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(kRoot)) {
    if (!entry.is_regular_file()) continue;
    SCOPED_TRACE(entry.path());
    expect_clean_compile(entry.path().lexically_relative(kRoot).generic_string());
    ++count;
  }
  EXPECT_GT(count, 0);
}

}  // namespace
