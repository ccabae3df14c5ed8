#include "host/platform/files.hpp"

#include "tests/host/host_testing.hpp"

namespace sm5::test {
namespace {

namespace fs = std::filesystem;
using detail::read_file;

void write(const fs::path& path, const std::string& text) {
  detail::write_file_atomically(path, std::as_bytes(std::span(text)));
}

class Files : public testing::Test {
 protected:
  TemporaryFolder folder_;
  fs::path file_ = folder_.path() / "file";
};

TEST_F(Files, AreReadUpToTheLimitExactly) {
  put_text(file_, std::string("a\0\r\nb", 5));
  EXPECT_THAT(read_file(file_, 5),
              testing::ElementsAre(std::byte{'a'}, std::byte{0}, std::byte{'\r'}, std::byte{'\n'}, std::byte{'b'}));
  EXPECT_ERROR(read_file(file_, 4), file, "limit of 4 bytes");
  put_text(file_, "");
  EXPECT_THAT(read_file(file_), testing::IsEmpty());
}

TEST_F(Files, ThatCannotBeReadSayWhy) {
  EXPECT_ERROR(read_file(file_), file, file_.string() + ": cannot read");
  EXPECT_ERROR(read_file(folder_.path()), file, "directory");
  EXPECT_ERROR(read_file(""), file, "empty");
  put_text(file_, "text");
  EXPECT_ERROR(read_file(file_.string() + '\0' + "more"), file, "zero character");
}

TEST_F(Files, AreReplacedWithTheirPermissionsAndNoLitter) {
  put_text(file_, "a longer, older text");
  fs::permissions(file_, fs::perms::owner_all);
  const fs::perms before = fs::status(file_).permissions();
  write(file_, "new");
  EXPECT_EQ(text_of(file_), "new");
  EXPECT_EQ(fs::status(file_).permissions(), before);
  EXPECT_THAT(folder_.files(), testing::ElementsAre(file_));
}

TEST_F(Files, ThatCannotBeWrittenSayWhy) {
  EXPECT_ERROR(write(folder_.path() / "missing" / "file", "x"), file, "cannot write");
  EXPECT_ERROR(write(folder_.path(), "x"), file, "directory");
  EXPECT_THAT(folder_.files(), testing::IsEmpty());
}

#ifdef __linux__

TEST_F(Files, ThatNeverEndAreRefused) { EXPECT_ERROR(read_file("/dev/zero", 100000), file, "limit"); }

TEST_F(Files, AreWrittenThroughLinks) {
  const fs::path link = folder_.path() / "link";
  fs::create_symlink("file", link);
  for (const char* text : {"made", "replaced"}) {
    write(link, text);
    EXPECT_TRUE(fs::is_symlink(link));
    EXPECT_EQ(text_of(file_), text);
  }
}

TEST_F(Files, BehindALoopOfLinksAreRefused) {
  fs::create_symlink("file", file_);
  EXPECT_ERROR(write(file_, "x"), file, "cannot write");
}

TEST_F(Files, BehindADescriptorKeepWhatElseWasWritten) {
  const std::unique_ptr<FILE, int (*)(FILE*)> stream(std::fopen(file_.c_str(), "a"), std::fclose);
  put_text(file_, "first ");
  write("/dev/fd/" + std::to_string(fileno(stream.get())), "second");
  EXPECT_EQ(text_of(file_), "first second");
}

#endif

}  // namespace
}  // namespace sm5::test
