#include "sm5/shader.hpp"

#include <span>

#include "host/cuda/compiler.hpp"
#include "host/platform/files.hpp"
#include "host/runtime/access.hpp"
#include "mapping/cuda/emit.hpp"
#include "mapping/read.hpp"

namespace sm5 {

using namespace detail;

Shader::Shader(std::shared_ptr<const ShaderState> state) : state_(std::move(state)) {}

Shader Shader::from_file(const std::filesystem::path& path) {
  const std::vector<std::byte> contents = read_file(path);
  return from_memory(contents.data(), contents.size(), path.string());
}

Shader Shader::from_memory(const void* data, size_t size, const std::string& name) {
  if (data == nullptr && size != 0) throw Error(ErrorCode::invalid_argument, "the shader's pointer is null", {name});
  return Access::shader(std::make_shared<Program>(read_program({static_cast<const std::byte*>(data), size}, name)));
}

std::array<uint32_t, 3> Shader::group_size() const { return state_->program->declarations.group_size; }

std::string Shader::cuda_source() const { return emit_cuda(*state_->program); }

std::string Shader::ptx(int architecture) const {
  return compile_cuda(cuda_source(), {ImageKind::ptx, architecture}, state_->program->file);
}

std::vector<std::byte> Shader::cubin(int architecture) const {
  const std::string image = compile_cuda(cuda_source(), {ImageKind::cubin, architecture}, state_->program->file);
  const auto bytes = std::as_bytes(std::span(image));
  return {bytes.begin(), bytes.end()};
}

}  // namespace sm5
