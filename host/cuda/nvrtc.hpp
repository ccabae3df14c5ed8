#pragma once

#include <memory>
#include <string>
#include <vector>

#include "host/cuda/compiler.hpp"

namespace sm5::detail {

// CUDA's run-time compiler. It is loaded and never linked, so that a process that does not use it does not pay for it.
class Nvrtc {
 public:
  // Loads it on first use. Throws ErrorCode::no_device, saying what to do, if it cannot be found.
  static const Nvrtc& instance();

  // From SM5_NVRTC alone if that is set; else from the loader's path, CUDA_HOME, CUDA_PATH or the build's toolkit.
  Nvrtc();
  ~Nvrtc();

  // "13.0".
  const std::string& version() const { return version_; }
  // In increasing order, and not empty.
  const std::vector<int>& architectures() const { return architectures_; }

  // The source may include the embedded headers.
  std::string compile(const std::string& source, const std::vector<std::string>& options, ImageKind kind) const;

 private:
  struct Api;

  std::unique_ptr<const Api> api_;
  std::string version_;
  std::vector<int> architectures_;
};

}  // namespace sm5::detail
