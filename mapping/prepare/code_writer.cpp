#include "mapping/prepare/code_writer.hpp"

#include <algorithm>

namespace sm5::detail {
namespace {

Operand whole_register(RegisterType type, uint32_t number) {
  Operand operand{.type = type, .indices = {{number}}};
  operand.set_mask(0xf);
  return operand;
}

}  // namespace

Operand literal(uint32_t bits) {
  Operand operand{.type = RegisterType::immediate32, .literal = {bits}};
  operand.set_scalar();
  return operand;
}

Operand component(Operand operand, uint8_t which) {
  operand.select(which);
  return operand;
}

Operand element(Operand array, const Index& index) {
  array.indices.push_back(index);
  return array;
}

Index index_from(const Operand& scalar, uint32_t offset) { return {offset, std::make_shared<Operand>(scalar)}; }

Operand CodeWriter::new_temp(const std::string& name) {
  const uint32_t number = program_.declarations.temp_count++;
  program_.declarations.added_names[{RegisterType::temp, number}] = name;
  return whole_register(RegisterType::temp, number);
}

Operand CodeWriter::new_array(const std::string& name, uint32_t length) {
  Declarations& declarations = program_.declarations;
  uint32_t number = 0;
  while (!declarations.indexable_temps.try_emplace(number, IndexableTempSize{std::max(length, 1u), 4}).second) ++number;
  declarations.added_names[{RegisterType::indexable_temp, number}] = name;
  return whole_register(RegisterType::indexable_temp, number);
}

Operand CodeWriter::new_resource(Supplied what) {
  Declarations& declarations = program_.declarations;
  const bool is_constants = what == Supplied::extent || what == Supplied::domain_points;
  const RegisterType type = is_constants                ? RegisterType::constant_buffer
                            : what == Supplied::outputs ? RegisterType::uav
                                                        : RegisterType::resource;
  uint32_t id = 0;
  while (!declarations.resource_indices.try_emplace({type, id}, declarations.resources.size()).second) ++id;
  declarations.resources.push_back({.type = type,
                                    .id = id,
                                    .kind = is_constants ? ViewKind::constants : ViewKind::structured,
                                    .stride = 16,
                                    .supplied = what});
  return whole_register(type, id);
}

Operand CodeWriter::new_label() {
  const auto is_taken = [&](const Instruction& each) {
    return each.opcode == Opcode::label && each.operands[0].number() == next_label_;
  };
  while (std::ranges::any_of(program_.instructions, is_taken)) ++next_label_;
  return whole_register(RegisterType::label, next_label_++);
}

void CodeWriter::add(Opcode opcode, std::vector<Operand> operands) {
  code_.push_back({.opcode = opcode, .operands = std::move(operands), .listed_as = ""});
}

void CodeWriter::add_if(Opcode opcode, const Operand& condition, bool when_nonzero) {
  add(opcode, {condition});
  opcode_token::kNonzero.set(code_.back().token, when_nonzero ? 1 : 0);
}

}  // namespace sm5::detail
