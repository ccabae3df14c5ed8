// With SM5_TEST_COVERAGE set, the run fails unless its shaders held every instruction that the devices run.
#include <cstdlib>

#include "mapping/listing/assemble.hpp"
#include "mapping/read.hpp"
#include "tests/devices/fixture/device_test.hpp"

namespace sm5::test {
namespace {

using detail::Family;
using detail::Opcode;

bool needs_a_test(const detail::OpcodeInfo& info) {
  const std::set<Family> families = {Family::arithmetic, Family::control, Family::sync,   Family::load,
                                     Family::store,      Family::query,   Family::atomic, Family::counter};
  // Textures, subroutines and the status of tiled resources are refused.
  const std::set<Opcode> refused = {Opcode::ldms, Opcode::resinfo, Opcode::sampleinfo, Opcode::samplepos,
                                    Opcode::call, Opcode::callc,   Opcode::label,      Opcode::fcall};
  return families.contains(info.family) && !info.has(detail::trait::pixel_only) && !refused.contains(info.opcode) &&
         !info.name.ends_with("_s");
}

class Coverage : public testing::Environment {
  void TearDown() override {
    if (std::getenv("SM5_TEST_COVERAGE") == nullptr) return;
    std::set<Opcode> tested;
    for (const std::string& listing : compiled_listings()) {
      const detail::Program program = detail::read_program(detail::assemble(listing, "test.asm"), "test.dxbc");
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
