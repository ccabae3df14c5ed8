#include "mapping/bytecode/encode.hpp"

#include "mapping/bytecode/container.hpp"
#include "mapping/bytecode/features.hpp"
#include "mapping/bytecode/signatures.hpp"

namespace sm5::detail {
namespace {

using Words = std::vector<uint32_t>;

void append_extended(Words& words, uint32_t token) {
  kExtended.set(words.back(), 1);
  words.push_back(token);
}

uint32_t component_bits(const Operand& operand) {
  using namespace operand_token;
  if (operand.component_count < 4) return kComponents.put(operand.component_count);
  uint32_t bits = kComponents.put(2);
  if (is_immediate(operand.type)) return bits;
  bits |= kSelection.put(static_cast<uint32_t>(operand.selection));
  if (operand.selection == Selection::mask) return bits | kMask.put(operand.mask);
  const uint32_t count = operand.selection == Selection::swizzle ? 4 : 1;
  for (uint32_t i = 0; i < count; ++i) bits |= kSwizzle[i].put(operand.swizzle[i]);
  return bits;
}

uint32_t index_form(const Index& index) {
  using namespace operand_token;
  return !index.relative ? kLiteralIndex : index.offset == 0 ? kRelativeIndex : kSummedIndex;
}

void append_modifiers(Words& words, const Operand& operand) {
  using namespace extended_token;
  const uint32_t bits = kNegate.put(operand.negate) | kAbsolute.put(operand.absolute) |
                        kMinPrecision.put(operand.min_precision) | kNonuniform.put(operand.nonuniform);
  if (bits != 0) append_extended(words, kModifiers | bits);
}

void append_operand(Words& words, const Operand& operand) {
  using namespace operand_token;
  const auto count = static_cast<uint32_t>(operand.indices.size());
  uint32_t token = component_bits(operand) | kType.put(static_cast<uint32_t>(operand.type)) | kIndexCount.put(count);
  for (uint32_t i = 0; i < count; ++i) token |= kIndexForm[i].put(index_form(operand.indices[i]));
  words.push_back(token);
  append_modifiers(words, operand);
  for (uint32_t i = 0; i < operand.literal_count(); ++i) words.push_back(operand.literal[i]);
  for (const Index& index : operand.indices) {
    if (index_form(index) != kRelativeIndex) words.push_back(index.offset);
    if (index.relative) append_operand(words, *index.relative);
  }
}

void append_extensions(Words& words, const Instruction& instruction) {
  using namespace extended_token;
  if (const auto& offsets = instruction.texel_offsets) {
    uint32_t token = kTexelOffsets;
    for (uint32_t i = 0; i < 3; ++i) token |= kTexelOffset[i].put(static_cast<uint8_t>((*offsets)[i]));
    append_extended(words, token);
  }
  if (const auto& hint = instruction.resource_hint) {
    append_extended(words,
                    kResourceHint | kDimension.put(static_cast<uint32_t>(hint->dimension)) | kStride.put(hint->stride));
  }
  if (const auto& types = instruction.return_types) {
    uint32_t token = kReturnTypes;
    for (uint32_t i = 0; i < 4; ++i) token |= kReturnType[i].put(static_cast<uint32_t>((*types)[i]));
    append_extended(words, token);
  }
}

Words encode_instruction(const Program& program, const Instruction& instruction) {
  using namespace opcode_token;
  const bool is_data = instruction.opcode == Opcode::customdata;
  const BitField kept = is_data ? kDataClass : kControls;
  Words words{static_cast<uint32_t>(instruction.opcode) | kept.put(kept.get(instruction.token))};
  append_extensions(words, instruction);
  const auto bare_words_at = static_cast<std::ptrdiff_t>(words.size());
  for (const Operand& operand : instruction.operands) append_operand(words, operand);
  words.insert(instruction.opcode == Opcode::fcall ? words.begin() + bare_words_at : words.end(),
               instruction.words.begin(), instruction.words.end());

  const auto length = static_cast<uint32_t>(words.size());
  if (!is_data && length <= kLength.max()) {
    kLength.set(words[0], length);
    return words;
  }
  if (!is_data) kExtended.set(words[0], 1);
  if (!has_length_word(instruction.opcode, words[0])) {
    throw Error(ErrorCode::malformed_shader, "the instruction is too long for bytecode", program.where(instruction));
  }
  words.insert(words.begin() + 1, length + 1);
  return words;
}

}  // namespace

std::vector<uint32_t> encode_tokens(const Program& program) {
  using namespace version_token;
  Words words{kStage.put(static_cast<uint32_t>(program.stage)) | kMajor.put(program.major) | kMinor.put(program.minor),
              0};
  for (const Instruction& instruction : program.instructions) {
    const Words encoded = encode_instruction(program, instruction);
    words.insert(words.end(), encoded.begin(), encoded.end());
  }
  words[1] = static_cast<uint32_t>(words.size());
  return words;
}

std::vector<std::byte> encode_shader(const Program& program) {
  std::vector<Chunk> chunks = write_signatures(program);
  chunks.push_back({program.major < 5 ? "SHDR" : "SHEX", encode_tokens(program)});
  if (const uint32_t features = required_features(program); features != 0) chunks.push_back({"SFI0", {features, 0}});
  return write_container(chunks);
}

}  // namespace sm5::detail
