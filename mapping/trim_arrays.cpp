#include "mapping/trim_arrays.hpp"

#include <algorithm>
#include <bit>

namespace sm5::detail {

void trim_indexable_temps(Program& program) {
  auto& arrays = program.declarations.indexable_temps;
  for (auto& [number, size] : arrays) size.components = 1;
  for (const Instruction& instruction : program.instructions) {
    for (size_t i = 0; i < instruction.operands.size(); ++i) {
      const Operand& operand = instruction.operands[i];
      if (operand.type != RegisterType::indexable_temp || !is_destination(instruction.info().roles[i])) continue;
      uint32_t& components = arrays.at(operand.number()).components;
      components = std::max<uint32_t>(components, std::bit_width(operand.mask));
    }
  }
}

}  // namespace sm5::detail
