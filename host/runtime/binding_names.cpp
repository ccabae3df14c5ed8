#include "host/runtime/binding_names.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>

namespace sm5::detail {
namespace {

struct RegisterAddress {
  RegisterType type = RegisterType::null;
  uint32_t slot = 0;
  uint32_t space = 0;
};

// Takes a prefix and the number after it from the front of `text`, if they are there.
bool take(std::string_view& text, std::string_view prefix, uint32_t& number) {
  if (!text.starts_with(prefix)) return false;
  const auto [end, error] = std::from_chars(text.data() + prefix.size(), text.data() + text.size(), number);
  if (error != std::errc()) return false;
  text.remove_prefix(end - text.data());
  return true;
}

std::optional<RegisterAddress> parse_register(std::string_view text) {
  RegisterAddress address;
  address.type = take(text, "u", address.slot)    ? RegisterType::uav
                 : take(text, "t", address.slot)  ? RegisterType::resource
                 : take(text, "cb", address.slot) ? RegisterType::constant_buffer
                 : take(text, "s", address.slot)  ? RegisterType::sampler
                                                  : RegisterType::null;
  take(text, "_space", address.space);
  if (address.type == RegisterType::null || !text.empty()) return std::nullopt;
  return address;
}

[[noreturn]] void fail_unknown_name(const Program& program, std::string_view name) {
  const std::vector<Resource>& resources = program.declarations.resources;
  std::string known;
  for (const Resource& resource : resources) known += (known.empty() ? "" : ", ") + binding_label(resource);
  const bool has_names = std::ranges::any_of(resources, [](const Resource& each) { return !each.name.empty(); });
  const char* lead = resources.empty() ? "it declares no resources"
                     : has_names       ? "it has "
                                       : "it has no reflection, so name its registers: ";
  throw Error(ErrorCode::invalid_binding, fmt::format("the shader has nothing named {:?}; {}{}", name, lead, known),
              {program.file});
}

}  // namespace

std::optional<size_t> find_binding(const Program& program, std::string_view name) {
  const std::vector<Resource>& resources = program.declarations.resources;
  const std::optional<RegisterAddress> address = parse_register(name);
  const auto found = std::ranges::find_if(resources, [&](const Resource& resource) {
    if (!address) return !name.empty() && resource.name == name;
    return resource.type == address->type && resource.first_slot == address->slot && resource.space == address->space;
  });
  if (found != resources.end()) return found - resources.begin();
  if (!address) fail_unknown_name(program, name);
  return std::nullopt;
}

std::string binding_label(const Resource& resource) {
  if (resource.name.empty()) return register_name(resource);
  return fmt::format("{} ({:?})", register_name(resource), resource.name);
}

}  // namespace sm5::detail
