#include "mapping/cuda/kernel_body.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "mapping/listing/print.hpp"

namespace sm5::detail {
namespace {

constexpr std::string_view kComponents = "xyzw";
constexpr size_t kCommentColumn = 64;
constexpr size_t kLongestName = 48;

}  // namespace

bool is_letter_or_digit(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9'); }

std::string variable_name(const Resource& resource) {
  std::string name = register_name(resource);
  bool starts_word = true;
  for (const char c : resource.name.substr(0, kLongestName)) {
    if (is_letter_or_digit(c)) name += starts_word ? std::string{'_', c} : std::string{c};
    starts_word = !is_letter_or_digit(c);
  }
  return name;
}

std::string descriptor_name(const Resource& resource) { return "bound_" + register_name(resource); }

std::string_view input_name(RegisterType type) {
  switch (type) {
    case RegisterType::thread_id: return "vThreadID";
    case RegisterType::group_id: return "vThreadGroupID";
    case RegisterType::thread_id_in_group: return "vThreadIDInGroup";
    case RegisterType::thread_id_in_group_flattened: return "vThreadIDInGroupFlattened";
    default: throw Error(ErrorCode::internal, "validation let through a register that has no CUDA form");
  }
}

std::string word_literal(uint32_t bits) {
  return bits < 0x10000 ? fmt::format("{}", bits) : fmt::format("{:#010x}", bits);
}

void KernelBody::begin(const Instruction& instruction) { comment_ = print_instruction(program, instruction); }

void KernelBody::line(std::string_view statement) {
  std::string code = std::string(2 * static_cast<size_t>(depth_), ' ').append(statement);
  if (!comment_.empty()) code = fmt::format("{:<{}}  // {}", code, kCommentColumn - 2, comment_);
  comment_.clear();
  text += code;
  text += '\n';
}

void KernelBody::open(std::string_view statement) {
  line(statement);
  ++depth_;
}

void KernelBody::close(std::string_view statement) {
  --depth_;
  line(statement);
}

void KernelBody::outdented(std::string_view statement) {
  close(statement);
  ++depth_;
}

std::string KernelBody::call(std::string_view header, std::string_view function,
                             const std::vector<std::string>& arguments) {
  headers.emplace(header);
  return fmt::format("{}({})", function, fmt::join(arguments, ", "));
}

std::string KernelBody::array(std::string variable) {
  arrays.insert(variable);
  return variable;
}

std::string KernelBody::view(const Operand& memory) {
  return array(memory.type == RegisterType::shared ? fmt::format("g{}", memory.number())
                                                   : variable_name(program.declarations.resource(memory)));
}

std::string KernelBody::temp(const Operand& operand, uint32_t component) {
  temps.insert(operand.number());
  return fmt::format("r{}.{}", operand.number(), kComponents[component]);
}

std::string KernelBody::index(const Index& index) {
  if (!index.relative) return word_literal(index.offset);
  const std::string relative = read(source_word(*index.relative, Role::scalar_u32));
  return index.offset == 0 ? relative : fmt::format("{} + {}u", relative, word_literal(index.offset));
}

std::string KernelBody::read_register(const Operand& operand, uint32_t component) {
  const auto element = [&](const std::string& variable) {
    return fmt::format("{}.at({}, {})", variable, index(operand.indices.back()), component);
  };
  switch (operand.type) {
    case RegisterType::temp: return temp(operand, component);
    case RegisterType::immediate32:
    case RegisterType::immediate64: return word_literal(operand.literal[component]);
    case RegisterType::constant_buffer: return element(view(operand));
    case RegisterType::immediate_constant_buffer: return element(array("icb"));
    case RegisterType::indexable_temp:
      if (component >= program.declarations.indexable_temps.at(operand.number()).components) return "0";
      return element(array(fmt::format("x{}", operand.number())));
    case RegisterType::thread_id_in_group_flattened:
      inputs.insert(operand.type);
      return std::string(input_name(operand.type));
    default: inputs.insert(operand.type); return fmt::format("{}.{}", input_name(operand.type), kComponents[component]);
  }
}

std::string KernelBody::read(const SourceWord& word) {
  std::string value = read_register(*word.operand, word.component);
  if (word.absolute) value = call("base", "op::absolute", {value});
  if (word.negation == Negation::sign_bit) value = call("base", "op::negate", {value});
  if (word.negation == Negation::twos_complement) value = call("integer", "op::ineg", {value});
  return value;
}

std::vector<std::string> KernelBody::read(const std::vector<SourceWord>& words) {
  std::vector<std::string> values;
  values.reserve(words.size());
  for (const SourceWord& word : words) values.push_back(read(word));
  return values;
}

void KernelBody::assign(const std::vector<Assignment>& assignments, std::vector<std::string> definitions) {
  std::map<const Operand*, std::string> indices;
  for (const auto& [target, value] : assignments) {
    if (target.operand->type != RegisterType::indexable_temp || indices.contains(target.operand)) continue;
    const Index& element = target.operand->indices[1];
    std::string& name = indices[target.operand] = index(element);
    // One target could change the register that picks the next.
    if (element.relative && assignments.size() > 1) {
      definitions.push_back(fmt::format("const uint32_t element{} = {};", indices.size(), name));
      name = fmt::format("element{}", indices.size());
    }
  }

  if (!definitions.empty()) open("{");
  for (const std::string& definition : definitions) line(definition);
  for (const auto& [target, value] : assignments) {
    const Operand& operand = *target.operand;
    if (operand.type == RegisterType::indexable_temp) {
      const std::string variable = array(fmt::format("x{}", operand.number()));
      line(fmt::format("{}.set({}, {}, {});", variable, indices[&operand], target.component, value));
    } else {
      line(fmt::format("{} = {};", temp(operand, target.component), value));
    }
  }
  if (!definitions.empty()) close();
}

void KernelBody::assign_words(const Instruction& instruction, const std::vector<TargetWord>& targets,
                              const std::string& value) {
  const bool named = targets.size() > 1;
  std::vector<Assignment> assignments;
  for (const TargetWord& target : targets) {
    std::string word = fmt::format("{}.{}", named ? "v" : value, kComponents[target.result]);
    assignments.push_back({target, instruction.saturates() ? call("float", "op::saturate", {word}) : word});
  }
  assign(assignments, named ? std::vector{fmt::format("const Register v = {};", value)} : std::vector<std::string>{});
}

}  // namespace sm5::detail
