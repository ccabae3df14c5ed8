// The corpus as machine code, and what the simulator cannot see in PTX. The device tests send their own shaders to
// ptxas.
#include <gmock/gmock.h>

#include <filesystem>

#include "tests/devices/fixture/device_test.hpp"

namespace sm5::test {
namespace {

class Corpus : public testing::TestWithParam<const char*> {};
INSTANTIATE_TEST_SUITE_P(, Corpus,
                         testing::Values("alu", "atomics", "bench", "rendering", "stages", "textures", "views"),
                         [](const auto& instance) { return std::string(instance.param); });

TEST_P(Corpus, CompilesToMachineCode) {
  int compiled = 0;
  for (const auto& file :
       std::filesystem::directory_iterator(std::string(SM5_SOURCE_DIR "/tests/corpus/") + GetParam())) {
    if (file.path().extension() != ".dxbc") continue;
    SCOPED_TRACE(file.path());
    expect_machine_code(Shader::from_file(file.path()));
    ++compiled;
  }
  EXPECT_GT(compiled, 0);
}

// The simulator's memory is sequentially consistent, so no result shows a missing fence.
TEST(Fences, ReachAsFarAsTheSyncAsks) {
  const auto ptx = [](const std::string& sync) {
    return assemble_shader(compute_listing({64, 1, 1}, "dcl_uav_raw_glc u0",
                                           "store_raw u0.x, l(0), tid;" + sync + "; atomic_iadd u0, l(4), l(1)"))
        .ptx();
  };
  using testing::AnyOf, testing::HasSubstr;
  for (const char* sync : {"sync_uglobal", "sync_uglobal_g", "sync_uglobal_t", "sync_uglobal_g_t"}) {
    EXPECT_THAT(ptx(sync), AnyOf(HasSubstr("membar.gl"), HasSubstr("fence.sc.gpu"), HasSubstr("fence.acq_rel.gpu")))
        << sync;
  }
  for (const char* sync : {"sync_g", "sync_ugroup", "sync_ugroup_g"}) {
    EXPECT_THAT(ptx(sync), AnyOf(HasSubstr("membar."), HasSubstr("fence."))) << sync;
  }
}

}  // namespace
}  // namespace sm5::test
