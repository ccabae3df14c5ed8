#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>

namespace sm5::detail {

// Compiled kernels in a folder that processes share without locks. Keys are digests. Trouble with the folder or with an
// entry is a miss, never an error.
class DiskCache {
 public:
  // In SM5_CACHE_DIR, else in the user's cache folder, if there is one.
  static std::optional<DiskCache> from_environment();

  explicit DiskCache(std::filesystem::path folder, uintmax_t max_bytes = uintmax_t{512} << 20);

  std::optional<std::string> load(const std::string& key) const;
  // Makes room by removing the entries that were used longest ago.
  void store(const std::string& key, const std::string& image) const;

 private:
  std::filesystem::path entry_path(const std::string& key) const;

  std::filesystem::path folder_;
  uintmax_t max_shard_bytes_;
};

}  // namespace sm5::detail
