#include "mapping/read.hpp"

#include <algorithm>

#include "mapping/bytecode/container.hpp"
#include "mapping/bytecode/decode.hpp"
#include "mapping/bytecode/rdef.hpp"
#include "mapping/prepare/prepare.hpp"
#include "mapping/unsupported.hpp"
#include "mapping/validate/validate.hpp"

namespace sm5::detail {
namespace {

bool looks_like_text(std::span<const std::byte> contents) {
  const ByteView bytes(contents, "", "");
  if (bytes.starts_with("\xff\xfe") || bytes.starts_with("\xfe\xff")) return true;
  return std::ranges::all_of(contents, [](std::byte byte) {
    const auto code = std::to_integer<int>(byte);
    return code >= ' ' || (code >= '\t' && code <= '\r');
  });
}

[[noreturn]] void refuse_other_format(std::span<const std::byte> contents, const std::string& file) {
  if (contents.empty()) throw Error(ErrorCode::malformed_shader, "the file is empty", {file});
  if (contents.size() >= kContainerTag.size() && looks_like_text(contents)) {
    throw Error(ErrorCode::unsupported,
                "this is text, and only compiled bytecode (DXBC) is read; compile HLSL with fxc /T cs_5_0 /Fo", {file});
  }
  throw Error(ErrorCode::malformed_shader, "this is not shader bytecode: it does not start with \"DXBC\"", {file});
}

}  // namespace

Program decode_shader(std::span<const std::byte> contents, const std::string& file) {
  const ByteView bytes(contents, file, "the file");
  if (!bytes.starts_with(kContainerTag)) refuse_other_format(contents, file);
  const Chunks chunks = read_container(bytes);
  if (chunks.has_dxil) {
    throw Error(ErrorCode::unsupported, "this is DXIL (Shader Model 6); compile with fxc /T cs_5_0 instead of dxc",
                {file});
  }
  if (!chunks.program) bytes.fail(0, "the container holds no program (no SHEX or SHDR chunk)");
  Program program{file};
  decode_tokens(*chunks.program, program);
  if (chunks.reflection) program.reflection = read_reflection(*chunks.reflection);
  return program;
}

Program read_program(std::span<const std::byte> contents, const std::string& file) {
  Program program = decode_shader(contents, file);
  validate(program);
  refuse_unsupported(program);
  prepare(program);
  return program;
}

}  // namespace sm5::detail
