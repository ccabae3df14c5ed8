#pragma once

#include <string>

namespace sm5::detail {

enum class ImageKind { ptx, cubin };

struct CompileTarget {
  ImageKind kind;
  int architecture;  // 75 for sm_75
};

// Compiles CUDA C++ that includes headers of kernels/ alone, unless the memory or disk cache has the result. It needs
// no driver, and any thread may call it. `file` names the shader in errors.
std::string compile_cuda(const std::string& source, CompileTarget target, const std::string& file);

}  // namespace sm5::detail
