#include "mapping/read.hpp"

#include <random>

#include "mapping/cuda/emit.hpp"
#include "mapping/listing/assemble.hpp"
#include "mapping/listing/print.hpp"
#include "tests/mapping/reading.hpp"

namespace sm5::detail {
namespace {

void expect_refusal(const Bytes& file, ErrorCode code, const std::string& cause) {
  expect_error([&] { read_program(file, "shader"); }, code, cause);
}

TEST(Read, NamesWhatIsNotBytecode) {
  expect_refusal(bytes_of("hello\n"), ErrorCode::malformed_shader, "a listing starts with a profile");
  expect_refusal(bytes_of("\x01\x02\x03\x04"), ErrorCode::malformed_shader, "not shader bytecode");
  expect_refusal({}, ErrorCode::malformed_shader, "empty");
}

TEST(Read, NamesWhatTheDevicesDoNotRun) {
  expect_refusal(test_bytes("mapping/shaders/interfaces.dxbc"), ErrorCode::unsupported, "interfaces");
  expect_refusal(assemble("cs_5_0\ndcl_thread_group 1, 1, 1\ndcl_input vCycleCounter.x", ""), ErrorCode::unsupported,
                 "cycle counters");
}

TEST(Read, EveryTruncationIsRefused) {
  for (const std::string& path : compiled_shaders()) {
    const Bytes file = test_bytes(path);
    for (size_t size = 0; size < file.size(); ++size) {
      ASSERT_THROW(read_program(std::span(file).first(size), path), Error) << path << " at " << size;
    }
  }
}

// Whatever is accepted also goes through the emitter, which trusts validation.
TEST(Read, MutationsGiveAnErrorOrAProgram) {
  std::mt19937 random(3);
  int accepted = 0, refused = 0;
  for (const std::string& path : compiled_shaders()) {
    const Bytes original = test_bytes(path);
    for (int round = 0; round < 400; ++round) {
      Bytes file = original;
      for (int change = 0; change <= round % 3; ++change) {
        file[random() % file.size()] ^= static_cast<std::byte>(round % 2 == 0 ? 1u << random() % 8 : random());
      }
      try {
        const Program program = read_program(file, path);
        ASSERT_NO_THROW(emit_cuda(program)) << print_program(program);
        ++accepted;
      } catch (const Error& error) {
        ASSERT_EQ(error.where().file, path);
        ++refused;
      }
    }
  }
  EXPECT_GT(accepted, 0);
  EXPECT_GT(refused, 0);
}

}  // namespace
}  // namespace sm5::detail
