#include "host/cuda/disk_cache.hpp"

#include <fmt/core.h>

#include <array>
#include <thread>

#include "host/cuda/digest.hpp"
#include "tests/host/host_testing.hpp"

namespace sm5::test {
namespace {

namespace fs = std::filesystem;
using detail::DiskCache;
using namespace std::chrono_literals;

// All in one subfolder.
std::string key(int number) { return fmt::format("{:032x}", number); }

class DiskCaches : public testing::Test {
 protected:
  TemporaryFolder folder_;
  DiskCache cache_{folder_.path()};
};

TEST(Digests, TellWhereOnePartEnds) {
  using Parts = std::array<std::string_view, 2>;
  EXPECT_NE(detail::digest(Parts{"ab", "c"}), detail::digest(Parts{"a", "bc"}));
  EXPECT_EQ(detail::digest(Parts{"", ""}).size(), detail::kDigestLength);
}

TEST_F(DiskCaches, GiveBackWhatWasStored) {
  const std::string image("\177ELF\0\r\n", 7);
  cache_.store(key(1), image);
  EXPECT_EQ(DiskCache(folder_.path()).load(key(1)), image);
  EXPECT_EQ(cache_.load(key(2)), std::nullopt);
}

TEST_F(DiskCaches, MissAnEntryThatIsCutOrChangedAnywhere) {
  cache_.store(key(1), "image");
  const fs::path path = folder_.files().at(0);
  const std::string intact = text_of(path);
  for (size_t i = 0; i < intact.size(); ++i) {
    std::string changed = intact;
    changed[i] ^= 1;
    for (const std::string& damaged : {changed, intact.substr(0, i), intact + changed[i]}) {
      put_text(path, damaged);
      EXPECT_EQ(cache_.load(key(1)), std::nullopt) << i;
    }
  }
  cache_.store(key(1), "image");
  EXPECT_EQ(cache_.load(key(1)), "image");
}

TEST_F(DiskCaches, MissAnEntryUnderAnotherName) {
  cache_.store(key(1), "image");
  const fs::path path = folder_.files().at(0);
  fs::rename(path, path.parent_path() / (key(2) + path.extension().string()));
  EXPECT_EQ(cache_.load(key(2)), std::nullopt);
}

TEST_F(DiskCaches, DoNotWriteThroughALink) {
  cache_.store(key(1), "image");
  const fs::path path = folder_.files().at(0);
  put_text(folder_.path() / "notes", "mine");
  fs::remove(path);
  fs::create_symlink(folder_.path() / "notes", path);
  cache_.store(key(1), "image");
  EXPECT_EQ(text_of(folder_.path() / "notes"), "mine");
  EXPECT_EQ(cache_.load(key(1)), "image");
}

// Permissions would not stop an administrator, but a file in the folder's way does.
TEST_F(DiskCaches, ThatCannotBeWrittenOnlyMiss) {
  put_text(folder_.path() / "home", "");
  const DiskCache cache(folder_.path() / "home" / "cache");
  cache.store(key(1), "image");
  EXPECT_EQ(cache.load(key(1)), std::nullopt);
}

TEST_F(DiskCaches, DropTheirOwnLeastRecentlyUsedEntries) {
  const DiskCache small(folder_.path(), 16 * 2500);
  const std::string image(1000, 'x');
  small.store(key(1), image);
  small.store(key(2), image);
  put_text(folder_.files().at(0).parent_path() / "notes", image + image + image);
  for (const fs::path& file : folder_.files()) fs::last_write_time(file, fs::last_write_time(file) - 1h);
  EXPECT_EQ(small.load(key(1)), image);
  small.store(key(3), image);
  small.store(key(4), image + image + image);

  EXPECT_EQ(small.load(key(1)), image);
  EXPECT_EQ(small.load(key(2)), std::nullopt);
  EXPECT_EQ(small.load(key(3)), image);
  EXPECT_EQ(small.load(key(4)), std::nullopt);
  EXPECT_EQ(folder_.files().size(), 3);
}

// A cache keeps nothing in memory, so threads meet as processes do.
TEST_F(DiskCaches, NeverShowHalfAnEntryToAnotherWriter) {
  const std::array images{std::string(200000, 'a'), std::string(100000, 'b')};
  const auto work = [&](const std::string& own) {
    const DiskCache cache(folder_.path());
    for (int round = 0; round < 100; ++round) {
      cache.store(key(1), own);
      const std::optional<std::string> seen = cache.load(key(1));
      EXPECT_TRUE(seen == images[0] || seen == images[1]);
    }
  };
  std::thread other(work, images[0]);
  work(images[1]);
  other.join();
  EXPECT_EQ(folder_.files().size(), 1);
}

#ifndef _WIN32
TEST_F(DiskCaches, AreWhereTheEnvironmentSays) {
  const auto chosen = [&](const std::string& own, const std::string& xdg, const std::string& home) -> std::string {
    const TemporaryFolder root;
    const auto inside = [&](const std::string& name) { return name.empty() ? "" : (root.path() / name).string(); };
    const ScopedVariable variables[] = {
        {"SM5_CACHE_DIR", inside(own)}, {"XDG_CACHE_HOME", inside(xdg)}, {"HOME", inside(home)}};
    const std::optional<DiskCache> cache = DiskCache::from_environment();
    if (!cache) return "nowhere";
    cache->store(key(1), "image");
    return root.files().at(0).parent_path().parent_path().lexically_relative(root.path());
  };
  EXPECT_EQ(chosen("own", "xdg", "home"), "own");
  EXPECT_EQ(chosen("", "xdg", "home"), "xdg/sm5");
  EXPECT_EQ(chosen("", "", "home"), "home/.cache/sm5");
  EXPECT_EQ(chosen("", "", ""), "nowhere");
}
#endif

}  // namespace
}  // namespace sm5::test
