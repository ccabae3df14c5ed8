// All that is particular to an operating system.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>

namespace sm5::detail {

// Nothing if the variable is unset or empty.
std::optional<std::string> environment_variable(const char* name);

// Where this user's programs keep caches, if anywhere. It may not exist yet.
std::optional<std::filesystem::path> user_cache_folder();

// Memory and swap that can still be had. A system that overcommits grants more, then ends the process that uses it.
uint64_t available_memory_bytes();

// A small size is not worth asking the system about.
inline bool exceeds_host_memory(uint64_t bytes) {
  return bytes >= uint64_t{64} << 20 && bytes > available_memory_bytes();
}

bool standard_error_is_terminal();

// A library that stays loaded until the process ends.
class SharedLibrary {
 public:
  // A bare file name is looked for where the system's loader looks.
  explicit SharedLibrary(const std::filesystem::path& path);

  bool loaded() const { return handle_ != nullptr; }
  const std::string& failure() const { return failure_; }
  // Null if there is no such symbol.
  void* symbol(const char* name) const;

 private:
  void* handle_ = nullptr;
  std::string failure_;
};

// NVRTC's two files in a version of the CUDA toolkit, and the toolkit's folders that may hold them.
std::string nvrtc_file_name(int major);
std::string nvrtc_builtins_file_name(int major, int minor);
inline constexpr const char* kToolkitLibraryFolders[] = {"lib64", "lib", "bin/x64", "bin"};

}  // namespace sm5::detail
