#include "host/job/starter.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "mapping/listing/comments.hpp"
#include "mapping/text/words.hpp"

namespace sm5::detail {
namespace {

constexpr uint32_t kElements = 1024, kTextureSide = 32;
constexpr uint32_t kMostOfRange = 4, kMostListedConstants = 64;

std::string toml_string(std::string_view text) {
  std::string escaped;
  for (const char letter : text) {
    const bool is_special = (letter >= 0 && letter < ' ') || letter == 0x7f || letter == '"' || letter == '\\';
    escaped += is_special ? fmt::format("\\u{:04x}", int{letter}) : std::string(1, letter);
  }
  return fmt::format("\"{}\"", escaped);
}

struct Element {
  std::string format;
  const char* type;
  uint32_t values;
};

Element element_for(const Resource& resource) {
  const bool one_word = resource.usage.integer_atomics || resource.usage.exchange || resource.usage.compared;
  const auto words = [&](const char* kind, const char* type) {
    return Element{fmt::format("{}_{}", one_word ? "R32" : "R32G32B32A32", kind), type, one_word ? 1u : 4u};
  };
  if (resource.usage.compared) return words("FLOAT", "f32");
  switch (resource.return_type) {
    case ReturnType::unorm: return one_word ? words("FLOAT", "f32") : Element{"R8G8B8A8_UNORM", "u8", 4};
    case ReturnType::snorm: return one_word ? words("FLOAT", "f32") : Element{"R8G8B8A8_SNORM", "i8", 4};
    case ReturnType::float_: return words("FLOAT", "f32");
    case ReturnType::sint: return words("SINT", "i32");
    default: return resource.usage.filtered ? words("FLOAT", "f32") : words("UINT", "u32");
  }
}

std::string texture_keys(Dimension dimension) {
  using enum Dimension;
  const bool is_cube = dimension == texturecube || dimension == texturecubearray;
  const bool is_array = dimension >= texture1darray;
  const size_t axes = dimension == texture3d ? 3 : dimension == texture1d || dimension == texture1darray ? 1 : 2;
  return fmt::format("dimension = \"{}{}\"\nsize = [{}]\n{}{}", is_cube ? "cube" : fmt::format("{}d", axes),
                     is_array ? "_array" : "", fmt::join(std::vector(axes, kTextureSide), ", "),
                     is_array ? fmt::format("layers = {}\n", is_cube ? 12 : 2) : "",
                     is_multisampled(dimension) ? "samples = 4\n" : "");
}

const char* extent_keys(Stage stage) {
  switch (stage) {
    case Stage::compute: return "groups = [1, 1, 1]\n";
    case Stage::pixel: return "pixels = [4, 4]\n";
    case Stage::vertex: return "vertices = 3\n";
    case Stage::geometry: return "primitives = 1\n";
    case Stage::hull: return "patches = 1\n";
    default: return "patches = 1\ndomain = [[0.0, 0.0, 1.0]]\n";
  }
}

class Starter {
 public:
  explicit Starter(const Program& program) : program_(program) {}

  std::string write(const std::filesystem::path& shader, const HlslOptions& options) && {
    for (const Resource& resource : program_.declarations.resources) {
      for (uint32_t i = 0; i <= std::min(resource.last_slot - resource.first_slot, kMostOfRange - 1); ++i) {
        const std::string key = register_name(resource.type, resource.first_slot + i, resource.space);
        bindings_ += fmt::format("{} = {}\n", key, add(resource, new_name(resource, key)));
      }
    }
    const std::u8string path = std::filesystem::absolute(shader).lexically_normal().generic_u8string();
    std::string step = fmt::format("[[step]]\nshader = {}\n", toml_string(std::string(path.begin(), path.end())));
    if (options.entry != HlslOptions{}.entry) step += fmt::format("entry = {}\n", toml_string(options.entry));
    if (options.target != HlslOptions{}.target) step += fmt::format("target = {}\n", toml_string(options.target));
    for (const auto& [name, value] : options.defines)
      step += fmt::format("defines.{} = {}\n", toml_string(name), toml_string(value));
    return tables_ + step + extent_keys(program_.stage) + bindings_;
  }

 private:
  std::string new_name(const Resource& resource, const std::string& key) {
    std::string name = is_identifier(resource.name) ? resource.name : key;
    while (!names_.insert(name).second) name.append("_").append(key);
    return name;
  }

  // Adds what the register needs, and returns its binding.
  std::string add(const Resource& resource, const std::string& name) {
    const auto add_buffer = [&](const char* type, uint32_t count) {
      tables_ += fmt::format("[buffer.{}]\ntype = \"{}\"\ncount = {}\n\n", name, type, count);
    };
    const Element element = element_for(resource);
    std::string view_keys;
    if (resource.kind == ViewKind::sampler) {
      tables_ +=
          fmt::format("[sampler.{}]\nfilter = \"{}MIN_MAG_MIP_LINEAR\"\n{}\n", name,
                      resource.comparison ? "COMPARISON_" : "", resource.comparison ? "compare = \"LESS\"\n" : "");
    } else if (resource.kind == ViewKind::constants) {
      const uint32_t vectors = std::max(resource.constant_count, 1u);
      if (vectors <= kMostListedConstants) return list_constants(resource, vectors);
      add_buffer("u32", 4 * vectors);
    } else if (resource.texture_shape()) {
      tables_ += fmt::format("[texture.{}]\nformat = \"{}\"\ntype = \"{}\"\n{}\n", name, element.format, element.type,
                             texture_keys(resource.dimension));
    } else if (resource.kind == ViewKind::typed) {
      add_buffer(element.type, kElements * element.values);
      view_keys = fmt::format(", format = \"{}\"", element.format);
    } else {
      add_buffer("u32", kElements * std::max(resource.stride / 4, 1u));
      if (resource.usage.counter || resource.ordered_counter)
        view_keys = fmt::format(", counter = {}", resource.usage.consumes ? kElements : 0);
    }
    return view_keys.empty() ? toml_string(name) : fmt::format("{{ resource = \"{}\"{} }}", name, view_keys);
  }

  // A line for each 16 bytes, which names what starts there. Floats are spelled as floats, since 1 is not 1.0.
  std::string list_constants(const Resource& resource, uint32_t vectors) const {
    const Reflection& reflection = program_.reflection;
    std::vector<std::string_view> words(size_t{4} * vectors, "0");
    std::vector<std::string> comments(vectors);
    if (const ReflectedBuffer* buffer = reflection.constant_buffer(resource.name)) {
      for (const ReflectedMember& member : buffer->members) {
        if (member.byte_offset / 16 >= vectors) continue;
        comments[member.byte_offset / 16] += fmt::format(" {};", print_member(reflection, member));
        if (reflection.types[member.type].base != BaseType::float_) continue;
        const size_t first = member.byte_offset / 4;
        std::ranges::fill(std::span(words).subspan(first, std::min<size_t>(member.byte_size / 4, words.size() - first)),
                          "0.0");
      }
    }
    std::string list = "[\n";
    for (size_t i = 0; i < vectors; ++i) {
      list += fmt::format("  {},{}{}\n", fmt::join(std::span(words).subspan(4 * i, 4), ", "),
                          comments[i].empty() ? "" : "  #", comments[i]);
    }
    return list + "]";
  }

  const Program& program_;
  std::set<std::string> names_;
  std::string tables_, bindings_;
};

}  // namespace

std::string starter_job(const Program& program, const std::filesystem::path& shader, const HlslOptions& options) {
  return Starter(program).write(shader, options);
}

}  // namespace sm5::detail
