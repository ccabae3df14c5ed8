#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>

namespace sm5 {

// What went wrong. Codes keep their names and meanings; the wording of messages may change.
enum class ErrorCode {
  file,              // a file cannot be read or written
  malformed_shader,  // not a shader, or a damaged one
  invalid_shader,    // readable, but against Direct3D's rules
  unsupported,       // valid, but not something that sm5 runs
  invalid_job,       // a mistake in a job file, or in a data file that it names
  invalid_argument,  // a size, range or option that the call cannot take
  invalid_view,      // a view that does not fit its resource
  invalid_binding,   // a binding that does not fit the shader's declaration
  hazard,            // a UAV that overlaps another binding
  no_device,         // the device that was asked for cannot be used
  out_of_memory,
  timeout,
  cuda,      // a call to the CUDA runtime or to NVRTC failed
  internal,  // a fault in sm5 itself
};

// The enumerator's name.
const char* to_string(ErrorCode code);

// Where in a user's file something is. What is not known is empty or 0.
struct Location {
  std::string file;
  std::uint32_t line = 0;         // from 1, in text
  std::uint32_t column = 0;       // from 1
  std::uint64_t byte_offset = 0;  // in bytecode
};

// "file:line:column", or "file: byte 0x1c4".
std::string to_string(const Location& location);

// Everything that the library throws, but for std::bad_alloc. what() is the place, then the message.
class Error : public std::runtime_error {
 public:
  Error(ErrorCode code, std::string message, Location where = {});

  ErrorCode code() const noexcept { return code_; }
  const std::string& message() const noexcept { return message_; }
  const Location& where() const noexcept { return where_; }

 private:
  ErrorCode code_;
  std::string message_;
  Location where_;
};

}  // namespace sm5
