#include "mapping/listing/parse.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "mapping/listing/implied_declarations.hpp"
#include "mapping/listing/literals.hpp"
#include "mapping/listing/parse_operand.hpp"

namespace sm5::detail {
namespace {

const std::map<std::string, Opcode, std::less<>>& opcodes_by_name() {
  static const auto by_name = [] {
    // The specification's own spellings come first.
    std::map<std::string, Opcode, std::less<>> names{{"ld2dms", Opcode::ldms},
                                                     {"emitthencut", Opcode::emit_then_cut},
                                                     {"check_access_mapped", Opcode::check_access_fully_mapped}};
    for (const OpcodeInfo& row : instruction_table()) {
      const bool is_data = row.opcode == Opcode::customdata;
      names.emplace(is_data ? "dcl_immediateconstantbuffer" : lower_case(row.mnemonic()), row.opcode);
    }
    return names;
  }();
  return by_name;
}

// The longest mnemonic that the word starts with, and its length. What is left of the word is suffixes.
std::pair<Opcode, size_t> split_mnemonic(const Scanner& scanner, std::string_view word) {
  for (size_t length = word.size(); length != 0 && length != std::string_view::npos;
       length = word.rfind('_', length - 1)) {
    const auto found = opcodes_by_name().find(word.substr(0, length));
    if (found != opcodes_by_name().end()) return {found->second, length};
  }
  scanner.fail(fmt::format("unknown instruction `{}`", word));
}

class InstructionParser {
 public:
  InstructionParser(Scanner& scanner, const Program& program, Opcode opcode)
      : scanner_(scanner),
        program_(program),
        form_(form(opcode, program.has_ranges())),
        instruction_{.opcode = opcode, .token = static_cast<uint32_t>(opcode), .line = scanner.line()} {
    instruction_.words.resize(form_.word_count);
  }

  Instruction parse(std::string_view suffixes) && {
    apply_suffixes(suffixes);
    require_suffixes();
    if (instruction_.info().family != Family::declaration) parse_brackets();
    if (instruction_.opcode == Opcode::customdata) parse_immediate_constants();
    for (const FormItem& item : form_.arguments) parse_argument(item);
    pad();
    if (instruction_.opcode == Opcode::store_uav_typed && instruction_.operands[0].component_count == 0) {
      instruction_.operands[0].set_mask(0xf);
    }
    return std::move(instruction_);
  }

 private:
  std::string_view mnemonic() const { return instruction_.info().mnemonic(); }

  // In the cases where Microsoft's compiler does.
  void pad() {
    if (!instruction_.info().has(trait::padded)) return;
    const RegisterType second = instruction_.operands[1].type;
    if (second != RegisterType::null && second != RegisterType::rasterizer) instruction_.words.push_back(0);
  }

  bool apply_suffix(std::string_view suffix) {
    const bool reads = std::ranges::count(instruction_.info().roles, Role::resource) != 0;
    if (suffix == "aoffimmi") instruction_.texel_offsets = std::array<int8_t, 3>{};
    if (suffix == "indexable") instruction_.resource_hint = ResourceHint{};
    if (suffix == "aoffimmi" || suffix == "indexable") return reads;
    // Microsoft's disassembler prints _ugroup as _sat_ugroup, since the two share a bit.
    if (instruction_.opcode == Opcode::sync && suffix == "sat") suffix = "ugroup";
    for (const FormItem& item : form_.suffixes) {
      if (const auto value = find_name(item.names, suffix)) {
        if (!given_.emplace(&item, *value).second && given_[&item] != *value) return false;
        item.set(instruction_, *value);
        return true;
      }
    }
    return false;
  }

  void apply_suffixes(std::string_view suffixes) {
    while (!suffixes.empty()) {
      const std::string_view suffix = suffixes.substr(0, suffixes.find('_', 1));
      if (!apply_suffix(suffix.substr(1))) scanner_.fail(fmt::format("{} cannot take `{}`", mnemonic(), suffix));
      suffixes.remove_prefix(suffix.size());
    }
  }

  void require_suffixes() const {
    for (const FormItem& item : form_.suffixes) {
      if (!item.optional && !given_.contains(&item)) {
        scanner_.fail(fmt::format("{0} needs a suffix, as in {0}_{1}", mnemonic(), item.names[1]));
      }
    }
  }

  void parse_precise() {
    if (!scanner_.accept("[ precise")) return;
    const bool has_mask = scanner_.accept("(");
    opcode_token::kPrecise.set(instruction_.token, has_mask ? parse_mask(scanner_) : 0xf);
    scanner_.expect(has_mask ? ") ]" : "]");
  }

  template <class Parse>
  void parse_tuple(uint32_t count, Parse parse_entry) {
    for (uint32_t i = 0; i < count; ++i) {
      scanner_.expect(i == 0 ? "(" : ",");
      parse_entry(i);
    }
    scanner_.expect(")");
  }

  std::array<ReturnType, 4> parse_return_types() {
    std::array<ReturnType, 4> types{};
    parse_tuple(4, [&](uint32_t i) { types[i] = static_cast<ReturnType>(scanner_.name(return_type_names())); });
    return types;
  }

  int8_t parse_texel_offset() {
    const auto offset = static_cast<int32_t>(parse_literal(scanner_));
    if (offset < -8 || offset > 7) scanner_.fail("a texel offset is an integer from -8 to 7");
    return static_cast<int8_t>(offset);
  }

  void parse_brackets() {
    parse_precise();
    if (auto& offsets = instruction_.texel_offsets) {
      parse_tuple(3, [&](uint32_t i) { (*offsets)[i] = parse_texel_offset(); });
    }
    if (auto& hint = instruction_.resource_hint) {
      scanner_.expect("(");
      hint->dimension = static_cast<Dimension>(scanner_.name(dimension_names()));
      if (scanner_.accept(", stride =")) hint->stride = scanner_.unsigned_number(extended_token::kStride.max());
      scanner_.expect(")");
    }
    if (scanner_.peek() == '(') instruction_.return_types = parse_return_types();
    if (scanner_.peek() == '_') apply_suffixes(scanner_.word());
    parse_precise();
  }

  // The only statement that may go on over several lines.
  void parse_immediate_constants() {
    const auto next = [&]() -> Scanner& {
      scanner_.skip_empty_lines();
      return scanner_;
    };
    opcode_token::kDataClass.set(instruction_.token, opcode_token::kImmediateConstantsClass);
    next().expect("{");
    while (next().peek() != '}') {
      for (uint32_t i = 0; i < 4; ++i) {
        next().expect(i == 0 ? "{" : ",");
        instruction_.words.push_back(parse_literal(next()));
      }
      next().expect("}");
      if (!next().accept(",")) break;
    }
    next().expect("}");
  }

  uint32_t parse_list(const FormItem& item) {
    uint32_t count = 0;
    for (; scanner_.peek() != '}'; ++count) {
      if (count == item.field.max()) scanner_.fail("the list is too long");
      if (count != 0) scanner_.expect(",");
      scanner_.expect(item.entry_prefix);
      instruction_.words.push_back(scanner_.unsigned_number());
    }
    return count;
  }

  uint32_t parse_field(const FormItem& item) {
    uint32_t value = 0;
    switch (item.kind) {
      case FormItem::Kind::real:
        if (const auto bits = parse_float(scanner_.number())) return *bits;
        scanner_.fail("expected a float");
      case FormItem::Kind::name:
        if (item.optional && item.names[0].empty()) return scanner_.accept_name(item.names).value_or(0);
        return scanner_.name(item.names);
      case FormItem::Kind::flags:
        if (scanner_.at_line_end()) return 0;
        do value |= 1u << scanner_.name(item.names);
        while (scanner_.accept("|"));
        return value;
      case FormItem::Kind::return_types:
        for (uint32_t i = 0; const ReturnType type : parse_return_types()) {
          kDeclaredReturnType[i++].set(value, static_cast<uint32_t>(type));
        }
        return value;
      case FormItem::Kind::list: return parse_list(item);
      default: return scanner_.unsigned_number(item.field.max());
    }
  }

  bool is_left_out(const FormItem& item) {
    if (item.kind == FormItem::Kind::sample_count) return !is_multisampled(instruction_.declared_dimension());
    return item.optional && scanner_.at_line_end();
  }

  void parse_argument(const FormItem& item) {
    if (is_left_out(item)) return;
    scanner_.expect(item.before);
    if (item.kind == FormItem::Kind::operand) {
      const Role role = instruction_.info().roles[instruction_.operands.size()];
      instruction_.operands.push_back(parse_operand(scanner_, program_, role));
    } else {
      item.set(instruction_, parse_field(item));
    }
    scanner_.expect(item.after);
  }

  Scanner& scanner_;
  const Program& program_;
  const Form& form_;
  Instruction instruction_;
  std::map<const FormItem*, uint32_t> given_;  // suffixes
};

// Passes over what is no instruction: #line, printf's messages, and the numbers of fxc's /Ni and /No.
bool find_statement(Scanner& scanner) {
  while (scanner.skip_empty_lines()) {
    while (scanner.at_digit()) scanner.unsigned_number();
    scanner.accept(":");
    if (!scanner.accept("#line") && !scanner.accept_word("printf") && !scanner.accept_word("errorf")) return true;
    scanner.skip_line();
  }
  return false;
}

void expect_line_end(Scanner& scanner) {
  if (!scanner.at_line_end()) scanner.fail_expecting("the end of the line");
}

void parse_profile(Scanner& scanner, Program& program) {
  find_statement(scanner);
  const std::string_view profile = scanner.word();
  if (const auto stage = find_name(stage_prefixes(), profile.substr(0, 2)); stage && profile.size() == 6) {
    program.stage = static_cast<Stage>(*stage);
    program.major = static_cast<uint32_t>(profile[3] - '0');
    program.minor = static_cast<uint32_t>(profile[5] - '0');
    if (program.has_known_model() && profile == profile_name(program)) return expect_line_end(scanner);
  }
  scanner.fail("a listing starts with a profile of Shader Model 4.0 to 5.1, such as cs_5_0");
}

}  // namespace

Program parse_listing(std::string_view listing, const std::string& file) {
  Scanner scanner(listing, file);
  Program program{file};
  parse_profile(scanner, program);
  while (find_statement(scanner)) {
    const std::string_view word = scanner.word();
    if (word.empty()) scanner.fail_expecting("an instruction");
    const auto [opcode, length] = split_mnemonic(scanner, word);
    program.instructions.push_back(InstructionParser(scanner, program, opcode).parse(word.substr(length)));
    expect_line_end(scanner);
  }
  add_implied_declarations(program);
  return program;
}

}  // namespace sm5::detail
