#include "mapping/shared_initialisation.hpp"

#include <algorithm>
#include <bit>

namespace sm5::detail {
namespace {

bool is_thread_index(const Declarations& declarations, const Operand& operand) {
  const bool one_row = declarations.group_size[0] == declarations.group_threads();
  return !operand.negate && (operand.type == RegisterType::thread_id_in_group_flattened ||
                             (one_row && operand.type == RegisterType::thread_id_in_group && operand.swizzle[0] == 0));
}

}  // namespace

// It knows the usual way: before any control flow, each thread stores the structure that has its own index.
bool is_overwritten_first(const Program& program, uint32_t shared_number) {
  const SharedMemory& memory = program.declarations.shared.at(shared_number);
  const uint32_t stride_words = memory.stride / 4;
  if (memory.word_count > stride_words * program.declarations.group_threads()) return false;
  std::vector<bool> written(stride_words);
  const auto is_it = [&](const Operand& operand) {
    return operand.type == RegisterType::shared && operand.number() == shared_number;
  };
  for (const Instruction& instruction : program.instructions) {
    const Family family = instruction.info().family;
    if (family == Family::control) return false;
    if (family == Family::sync && instruction.sync_flags().threads) return std::ranges::count(written, false) == 0;
    if (family == Family::declaration || std::ranges::none_of(instruction.operands, is_it)) continue;
    if (instruction.opcode != Opcode::store_structured) return false;
    const Operand& offset = instruction.operands[2];
    if (!is_thread_index(program.declarations, instruction.operands[1]) || !is_immediate(offset.type) || offset.negate)
      continue;
    const uint32_t first = offset.literal[offset.swizzle[0]] / 4, count = std::popcount(instruction.operands[0].mask);
    if (first + count <= stride_words) std::fill_n(written.begin() + first, count, true);
  }
  return false;
}

}  // namespace sm5::detail
