#pragma once

#include <gtest/gtest.h>
#include <nvrtc.h>

#include <array>
#include <string>

namespace sm5::test {

constexpr const char* kKernelHeaders = SM5_SOURCE_DIR "/kernels/include";

// Returns the PTX. A warning fails the test.
inline std::string compile_cleanly(const std::string& source) {
  nvrtcProgram program = nullptr;
  EXPECT_EQ(nvrtcCreateProgram(&program, source.c_str(), "alone.cu", 0, nullptr, nullptr), NVRTC_SUCCESS);
  const std::array options = {"--std=c++17", "--gpu-architecture=compute_75", "-I", kKernelHeaders};
  EXPECT_EQ(nvrtcCompileProgram(program, options.size(), options.data()), NVRTC_SUCCESS);

  const auto fetch = [&](auto get_size, auto get_text) {
    size_t size = 1;
    EXPECT_EQ(get_size(program, &size), NVRTC_SUCCESS);
    std::string text(size, '\0');
    EXPECT_EQ(get_text(program, text.data()), NVRTC_SUCCESS);
    return text.substr(0, text.find('\0'));
  };
  EXPECT_EQ(fetch(nvrtcGetProgramLogSize, nvrtcGetProgramLog), "");
  std::string ptx = fetch(nvrtcGetPTXSize, nvrtcGetPTX);
  EXPECT_EQ(nvrtcDestroyProgram(&program), NVRTC_SUCCESS);
  return ptx;
}

}  // namespace sm5::test
