#include "mapping/validate/validate.hpp"

#include "mapping/validate/flow.hpp"
#include "mapping/validate/resources.hpp"
#include "mapping/validate/rules.hpp"

namespace sm5::detail {
namespace {

void check_instructions(Program& program, DeclarationChecker& declared) {
  bool in_code = false;
  for (const Instruction& instruction : program.instructions) {
    // Comments and printf's messages may stand anywhere.
    if (instruction.opcode == Opcode::customdata && !instruction.holds_immediate_constants()) continue;
    const Site site{program, instruction};
    check_opcode(site);
    if (instruction.info().family == Family::phase) {
      declared.start_phase();
      in_code = false;
    } else if (instruction.info().family == Family::declaration) {
      if (in_code) site.fail("declarations come before the first instruction");
      declared.add(site);
    } else {
      in_code = true;
      check_operands(site, declared);
      check_access(site);
      record_usage(site, program.declarations);
    }
  }
}

}  // namespace

void validate(Program& program) {
  const auto fail = [&](const std::string& cause) { throw Error(ErrorCode::invalid_shader, cause, {program.file}); };
  if (program.major < 5 && (program.stage == Stage::hull || program.stage == Stage::domain)) {
    fail(fmt::format("{} shaders need Shader Model 5.0 or later", stage_name(program.stage)));
  }
  program.declarations = {};
  DeclarationChecker declared(program.declarations);
  check_instructions(program, declared);
  check_blocks(program);
  check_subroutines(program);
  if (program.stage == Stage::compute && !declared.has(Opcode::dcl_thread_group)) {
    fail("a compute shader needs dcl_thread_group");
  }
  name_resources(program);
}

}  // namespace sm5::detail
