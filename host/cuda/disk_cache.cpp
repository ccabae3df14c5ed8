#include "host/cuda/disk_cache.hpp"

#include <algorithm>
#include <array>
#include <vector>

#include "host/cuda/digest.hpp"
#include "host/platform/files.hpp"
#include "host/platform/system.hpp"
#include "sm5/error.hpp"

namespace sm5::detail {
namespace {

namespace fs = std::filesystem;

// A key's first digit names a subfolder with its own share of the limit, so that a store lists few files.
constexpr uintmax_t kShards = 16;
constexpr const char* kExtension = ".sm5kernel";

// An entry is this, then the image. It covers the key, so that an entry under the wrong name is damaged too.
std::string checksum(std::string_view key, std::string_view image) { return digest(std::array{key, image}); }

// The folder may hold files of the user's, and other processes may be removing entries too.
void trim(const fs::path& shard, uintmax_t max_bytes) {
  struct Entry {
    fs::path path;
    fs::file_time_type used;
    uintmax_t bytes;
  };
  std::vector<Entry> entries;
  std::error_code error;
  for (const fs::directory_entry& file : fs::directory_iterator(shard)) {
    if (file.path().extension() != kExtension) continue;
    Entry entry{file.path(), file.last_write_time(error), file.file_size(error)};
    if (!error) entries.push_back(std::move(entry));
  }
  std::ranges::sort(entries, std::greater(), &Entry::used);
  uintmax_t total = 0;
  for (const Entry& entry : entries) {
    total += entry.bytes;
    if (total > max_bytes) fs::remove(entry.path, error);
  }
}

}  // namespace

std::optional<DiskCache> DiskCache::from_environment() {
  if (const auto folder = environment_variable("SM5_CACHE_DIR")) return DiskCache(*folder);
  if (const auto folder = user_cache_folder()) return DiskCache(*folder / "sm5");
  return std::nullopt;
}

DiskCache::DiskCache(fs::path folder, uintmax_t max_bytes)
    : folder_(std::move(folder)), max_shard_bytes_(max_bytes / kShards) {}

fs::path DiskCache::entry_path(const std::string& key) const { return folder_ / key.substr(0, 1) / (key + kExtension); }

std::optional<std::string> DiskCache::load(const std::string& key) const try {
  const fs::path path = entry_path(key);
  std::error_code ignored;
  if (!fs::is_regular_file(path, ignored)) return std::nullopt;
  const std::vector<std::byte> bytes = read_file(path, max_shard_bytes_);
  const std::string_view entry(reinterpret_cast<const char*>(bytes.data()), bytes.size());
  if (entry.size() < kDigestLength) return std::nullopt;
  const std::string_view image = entry.substr(kDigestLength);
  if (!entry.starts_with(checksum(key, image))) return std::nullopt;
  fs::last_write_time(path, fs::file_time_type::clock::now(), ignored);
  return std::string(image);
} catch (const Error&) {
  return std::nullopt;
}

void DiskCache::store(const std::string& key, const std::string& image) const try {
  const fs::path path = entry_path(key);
  const std::string entry = checksum(key, image) + image;
  if (entry.size() > max_shard_bytes_) return;
  fs::create_directories(path.parent_path());
  // A link or a pipe in an entry's place must not be written through.
  const fs::file_status status = fs::symlink_status(path);
  if (fs::exists(status) && !fs::is_regular_file(status)) fs::remove(path);
  write_file_atomically(path, std::as_bytes(std::span(entry)));
  trim(path.parent_path(), max_shard_bytes_);
} catch (const std::runtime_error&) {
  return;  // the kernel is compiled again next time
}

}  // namespace sm5::detail
