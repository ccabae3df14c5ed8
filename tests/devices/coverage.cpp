// With SM5_TEST_COVERAGE set, the run fails unless its shaders held every instruction that the devices run.
#include <cstdlib>

#include "mapping/listing/assemble.hpp"
#include "mapping/read.hpp"
#include "tests/devices/fixture/device_test.hpp"

namespace sm5::test {
namespace {

using detail::Family;
using detail::Opcode;

// Interfaces are refused.
bool needs_a_test(const detail::OpcodeInfo& info) {
  return info.family != Family::declaration && info.opcode != Opcode::fcall;
}

class Coverage : public testing::Environment {
  void TearDown() override {
    if (std::getenv("SM5_TEST_COVERAGE") == nullptr) return;
    std::set<Opcode> tested;
    for (const std::string& listing : compiled_listings()) {
      const detail::Program program = detail::decode_shader(detail::assemble(listing, "test.asm"), "test.dxbc");
      for (const detail::Instruction& instruction : program.instructions) tested.insert(instruction.opcode);
    }
    for (const detail::OpcodeInfo& info : detail::instruction_table()) {
      EXPECT_TRUE(tested.contains(info.opcode) || !needs_a_test(info)) << "no test runs " << info.mnemonic();
    }
  }
};

[[maybe_unused]] const testing::Environment* const kCoverage = testing::AddGlobalTestEnvironment(new Coverage);

}  // namespace
}  // namespace sm5::test
