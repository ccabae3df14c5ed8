#include <fmt/format.h>

#include <bit>

#include "mapping/cuda/kernel_body.hpp"
#include "mapping/texture_operands.hpp"

namespace sm5::detail {
namespace {

std::string component_set(uint32_t components) {
  std::vector<std::string> names;
  for (uint32_t component = 0; component < 4; ++component) {
    if ((components >> component & 1) != 0) names.push_back(fmt::format("mask::{}", "XYZW"[component]));
  }
  return names.empty() ? "0" : fmt::format("{}", fmt::join(names, " | "));
}

bool is_typed(const KernelBody& body, const Instruction& instruction) {
  return view_kind(body.program, memory_operand(instruction)) == ViewKind::typed;
}

std::vector<std::string> view_and_address(KernelBody& body, const Instruction& instruction) {
  const Operand& memory = memory_operand(instruction);
  if (const auto shape = texture_shape(body.program, memory))
    return {body.view(memory), texel_address(body, instruction, *shape)};
  std::vector<std::string> arguments = body.read(address_words(body.program, instruction));
  if (arguments.size() > 1 && instruction.find(Role::address) != nullptr) arguments = {braced(arguments)};
  arguments.insert(arguments.begin(), body.view(memory_operand(instruction)));
  return arguments;
}

// Whether to try one access for these words. A g# is left to ptxas, which knows its alignment, and a coherent u# is
// volatile. Three raw words seldom lie at multiples of 16 bytes, and a warp would take both paths.
bool may_be_wide(const KernelBody& body, const Operand& memory, uint32_t components) {
  if (memory.type == RegisterType::shared || std::popcount(components) < 2) return false;
  const Resource& resource = body.program.declarations.resource(memory);
  const int span = std::bit_width(components);
  return !resource.coherent &&
         (resource.kind == ViewKind::raw ? span != 3 : resource.stride % (span == 2 ? 8 : 16) == 0);
}

// ld_raw, store_structured or their kin, on the words that `components` names.
std::string access(KernelBody& body, const Instruction& instruction, uint32_t components,
                   const std::vector<std::string>& arguments) {
  const Operand& memory = memory_operand(instruction);
  const bool loads = instruction.info().family == Family::load;
  const bool wide = may_be_wide(body, memory, components);
  const std::string function = fmt::format(
      "{}_{}{}<{}>", loads ? "ld" : "store", view_kind(body.program, memory) == ViewKind::raw ? "raw" : "structured",
      wide ? "_wide" : "", loads ? component_set(components) : std::to_string(std::popcount(components)));
  return body.call(wide ? "wide" : "views", function, arguments);
}

// For an instruction with an effect and at most one word of result.
void perform(KernelBody& body, const Instruction& instruction, const std::string& expression) {
  const bool has_result = is_destination(instruction.info().roles[0]);
  const std::vector<TargetWord> targets = has_result ? swizzled_targets(instruction, {}) : std::vector<TargetWord>{};
  if (targets.empty()) return body.line(expression + ";");
  body.assign({{targets[0], expression}});
}

}  // namespace

void emit_load(KernelBody& body, const Instruction& instruction) {
  const std::vector<std::string> arguments = view_and_address(body, instruction);
  const uint32_t components = results_taken(loaded_targets(instruction));
  if (!is_typed(body, instruction))
    return body.assign_words(instruction, access(body, instruction, components, arguments));
  if (components == mask::X)
    return body.assign_words(instruction, body.call("first_channel", "ld_first_channel", arguments));
  const bool is_uav = memory_operand(instruction).type == RegisterType::uav;
  body.assign_words(instruction, body.call("typed", is_uav ? "ld_uav_typed" : "ld", arguments));
}

void emit_store(KernelBody& body, const Instruction& instruction) {
  const bool typed = is_typed(body, instruction);
  const uint32_t count = typed ? 4 : std::popcount(memory_operand(instruction).mask);
  std::vector<std::string> words;
  words.reserve(count);
  for (uint32_t i = 0; i < count; ++i) words.push_back(body.read(source_word(instruction, Role::any, i)));
  std::vector<std::string> arguments = view_and_address(body, instruction);
  arguments.push_back(braced(words));
  perform(body, instruction,
          typed ? body.call("typed", instruction.info().name, arguments)
                : access(body, instruction, (1U << count) - 1, arguments));
}

void emit_query(KernelBody& body, const Instruction& instruction) {
  if (instruction.opcode != Opcode::bufinfo) return emit_texture_query(body, instruction);
  std::vector<Assignment> assignments;
  for (const TargetWord& target : swizzled_targets(instruction, {})) {
    assignments.push_back({target, body.call("views", "bufinfo", {body.view(memory_operand(instruction))})});
  }
  body.assign(assignments);
}

void emit_atomic(KernelBody& body, const Instruction& instruction) {
  std::vector<std::string> arguments = view_and_address(body, instruction);
  for (size_t nth = 0; instruction.find(Role::scalar_u32, nth) != nullptr; ++nth) {
    arguments.push_back(body.read(source_word(instruction, Role::scalar_u32, 0, nth)));
  }
  const bool compares = instruction.find(Role::scalar_u32, 1) != nullptr;
  if (body.options.aggregate_atomics && !compares)
    arguments[0] = body.call("aggregation", "aggregated", {arguments[0]});
  perform(body, instruction, body.call("atomics", instruction.info().name, arguments));
}

void emit_counter(KernelBody& body, const Instruction& instruction) {
  const std::string counter = body.descriptor(memory_operand(instruction)) + ".counter";
  perform(body, instruction, body.call("atomics", instruction.info().name, {counter}));
}

}  // namespace sm5::detail
