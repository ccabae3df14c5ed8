// Reads the keys of a job file that describe textures and samplers.
#include <fmt/core.h>

#include <algorithm>

#include "host/job/errors.hpp"
#include "host/job/fields.hpp"
#include "host/runtime/formats.hpp"
#include "host/runtime/texture_fit.hpp"

namespace sm5::detail {
namespace {

// The position of `text` among the names.
size_t choose(const Field& field, std::string_view text, std::span<const std::string_view> names) {
  const auto found = std::ranges::find(names, lower_case(text), lower_case);
  if (found == names.end())
    field.fail(fmt::format("unknown {} {}{}", field.key(), in_quotes(text), suggest(text, names)));
  return static_cast<size_t>(found - names.begin());
}

// In capitals, and without the prefix that Direct3D's headers give it.
std::string bare_name(const Field& field, std::string_view prefix) {
  const std::string name = upper_case(field.string());
  return name.starts_with(prefix) ? name.substr(prefix.size()) : name;
}

uint32_t count_or(const Field& table, std::string_view key, uint32_t otherwise) {
  const auto field = table.find(key);
  return field ? static_cast<uint32_t>(field->integer(1, UINT32_MAX)) : otherwise;
}

void parse_size(const Field& size, TextureDescription& texture) {
  using enum TextureDimension;
  const size_t axes = axis_count(texture.dimension);
  const std::vector<Field> lengths = size.elements();
  if (lengths.size() != axes)
    size.fail(fmt::format("a {} texture's \"size\" has {} numbers, not {}", name_of(texture.dimension), axes,
                          lengths.size()));
  const std::array members{&texture.width, &texture.height, &texture.depth};
  for (size_t axis = 0; axis < axes; ++axis)
    *members[axis] = static_cast<uint32_t>(lengths[axis].integer(1, UINT32_MAX));
}

void parse_filter(const Field& field, Sampler& sampler) {
  constexpr std::array<std::string_view, 9> kNames{
      "MIN_MAG_MIP_POINT",        "MIN_MAG_POINT_MIP_LINEAR", "MIN_POINT_MAG_LINEAR_MIP_POINT",
      "MIN_POINT_MAG_MIP_LINEAR", "MIN_LINEAR_MAG_MIP_POINT", "MIN_LINEAR_MAG_POINT_MIP_LINEAR",
      "MIN_MAG_LINEAR_MIP_POINT", "MIN_MAG_MIP_LINEAR",       "ANISOTROPIC"};
  constexpr std::array<uint32_t, 9> kNumbers{0x00, 0x01, 0x04, 0x05, 0x10, 0x11, 0x14, 0x15, 0x55};
  constexpr std::pair<std::string_view, Reduction> kPrefixes[] = {
      {"COMPARISON_", Reduction::COMPARISON}, {"MINIMUM_", Reduction::MINIMUM}, {"MAXIMUM_", Reduction::MAXIMUM}};
  const std::string whole = bare_name(field, "D3D11_FILTER_");
  std::string_view name = whole;
  for (const auto& [prefix, reduction] : kPrefixes) {
    if (!whole.starts_with(prefix)) continue;
    name.remove_prefix(prefix.size());
    sampler.reduction = reduction;
  }
  sampler.filter = static_cast<Filter>(kNumbers[choose(field, name, kNames)]);
}

void parse_address(const Field& field, Sampler& sampler) {
  constexpr std::array<std::string_view, 5> kNames{"WRAP", "MIRROR", "CLAMP", "BORDER", "MIRROR_ONCE"};
  const std::vector<Field> modes = field.is_list() ? field.elements() : std::vector(3, field);
  if (modes.size() != 3) field.fail("\"address\" is one mode, or a list of three");
  const std::array members{&sampler.address_u, &sampler.address_v, &sampler.address_w};
  for (size_t axis = 0; axis < 3; ++axis)
    *members[axis] =
        static_cast<AddressMode>(1 + choose(modes[axis], bare_name(modes[axis], "D3D11_TEXTURE_ADDRESS_"), kNames));
}

}  // namespace

Format parse_format(const Field& field) {
  const std::string& name = field.string();
  try {
    return format_named(name);
  } catch (const Error& error) {
    field.fail(error.message(), error.code() == ErrorCode::unsupported ? error.code() : ErrorCode::invalid_job);
  }
}

TextureDescription parse_texture_shape(const Field& table) {
  TextureDescription texture{parse_format(table.require("format")), 0};
  if (const auto dimension = table.find("dimension"))
    texture.dimension = static_cast<TextureDimension>(choose(*dimension, dimension->string(), kDimensionNames));
  if (const auto size = table.find("size")) parse_size(*size, texture);
  texture.layers = count_or(table, "layers", texture.dimension >= TextureDimension::cube ? 6 : 1);
  texture.mips = count_or(table, "mips", 1);
  texture.samples = count_or(table, "samples", 1);
  return texture;
}

Sampler parse_sampler(const Field& table) {
  if (!table.is_table()) table.fail("a sampler is a table with a name: write [sampler.NAME] above its keys");
  table.allow_only({"filter", "address", "border", "compare", "lod_bias", "min_lod", "max_lod", "max_anisotropy"});
  Sampler sampler;
  if (const auto filter = table.find("filter")) parse_filter(*filter, sampler);
  if (const auto address = table.find("address")) parse_address(*address, sampler);
  if (const auto compare = table.find("compare")) {
    constexpr std::array<std::string_view, 8> kNames{"NEVER",   "LESS",      "EQUAL",         "LESS_EQUAL",
                                                     "GREATER", "NOT_EQUAL", "GREATER_EQUAL", "ALWAYS"};
    sampler.compare = static_cast<Comparison>(1 + choose(*compare, bare_name(*compare, "D3D11_COMPARISON_"), kNames));
  }
  if (const auto border = table.find("border")) {
    const std::vector<Field> channels = border->elements();
    if (channels.size() != 4) border->fail("\"border\" is four numbers");
    for (size_t i = 0; i < 4; ++i) sampler.border[i] = static_cast<float>(channels[i].number(ValueType::f32));
  }
  for (const auto& [key, member] :
       {std::pair{"lod_bias", &sampler.lod_bias}, {"min_lod", &sampler.min_lod}, {"max_lod", &sampler.max_lod}}) {
    if (const auto field = table.find(key)) *member = static_cast<float>(field->number(ValueType::f32));
  }
  sampler.max_anisotropy = count_or(table, "max_anisotropy", 1);
  if (const char* fault = fault_in(sampler)) table.fail(fault);
  return sampler;
}

}  // namespace sm5::detail
