#include "mapping/validate/site.hpp"

#include "mapping/listing/print.hpp"

namespace sm5::detail {

void Site::raise(ErrorCode code, const std::string& cause) const {
  const std::string text = print_instruction(program, instruction);
  throw Error(code, fmt::format("`{}`: {}", text.substr(0, text.find('\n')), cause), program.where(instruction));
}

std::string Site::name(const Operand& operand) const { return print_register(program, operand); }

}  // namespace sm5::detail
