#include <span>

#include "host/cli/commands.hpp"
#include "host/cli/console.hpp"
#include "host/platform/files.hpp"

namespace sm5::detail {
namespace {

void check_destination(const TranslateCommand& command) {
  if (!command.file && command.emit == TranslateCommand::Output::cubin) {
    throw Error(ErrorCode::invalid_argument, "a cubin is binary: name a file for it with -o");
  }
  std::error_code missing;
  if (command.file && std::filesystem::equivalent(*command.file, command.shader, missing)) {
    throw Error(ErrorCode::invalid_argument, "-o names the shader itself", {command.file->string()});
  }
}

}  // namespace

ExitStatus execute(const TranslateCommand& command) {
  using Output = TranslateCommand::Output;
  check_destination(command);
  const Shader shader = Shader::from_file(command.shader);
  if (command.emit == Output::cubin) {
    write_file_atomically(*command.file, shader.cubin(command.architecture));
    return ExitStatus::passed;
  }
  const std::string text = command.emit == Output::ptx      ? shader.ptx(command.architecture)
                           : command.emit == Output::header ? shader.cuda_header(command.name)
                                                            : shader.cuda_source(command.name);
  if (command.file) {
    write_file_atomically(*command.file, std::as_bytes(std::span(text)));
  } else {
    print(text);
  }
  return ExitStatus::passed;
}

}  // namespace sm5::detail
