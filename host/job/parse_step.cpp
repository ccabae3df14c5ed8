// Reads a job file's steps and their bindings.
#include <fmt/core.h>

#include <algorithm>

#include "host/job/errors.hpp"
#include "host/job/fields.hpp"
#include "host/runtime/formats.hpp"

namespace sm5::detail {
namespace {

constexpr int64_t kMaxGroups = 65535;

// "t0", "cb1", "u2_space1".
bool is_register(std::string_view key) {
  const auto take_numbered = [&](std::string_view prefix) {
    const size_t end = std::min(key.find_first_not_of("0123456789", prefix.size()), key.size());
    if (!key.starts_with(prefix) || end == prefix.size()) return false;
    key.remove_prefix(end);
    return true;
  };
  if (!take_numbered("t") && !take_numbered("u") && !take_numbered("cb") && !take_numbered("s")) return false;
  take_numbered("_space");
  return key.empty();
}

Contents::Data parse_constants(const Field& list) {
  const std::vector<Field> elements = list.elements();
  Contents::Data bytes(elements.size() * sizeof(uint32_t));
  for (size_t i = 0; i < elements.size(); ++i) {
    if (elements[i].is_float()) {
      store_value(bytes, i, static_cast<float>(elements[i].number(ValueType::f32)));
    } else {
      store_value(bytes, i, static_cast<uint32_t>(elements[i].integer(INT32_MIN, UINT32_MAX)));
    }
  }
  return bytes;
}

Format parse_view_format(const Field& field) {
  if (const auto format = parse_format(field.string())) return *format;
  std::vector<std::string_view> names;
  for (const FormatInfo& info : format_table()) names.push_back(info.name);
  field.fail("unknown format " + in_quotes(field.string()) + suggest(field.string(), names));
}

JobView parse_view(const Field& view, const Job& job) {
  view.refuse({"mip", "mips", "layer", "layers"}, "textures");
  view.allow_only({"resource", "first", "count", "format", "counter"});
  JobView result{resource_name(view.require("resource"), job)};
  if (const auto first = view.find("first")) result.first = first->integer(0, UINT32_MAX);
  if (const auto count = view.find("count")) result.count = count->integer(0, UINT32_MAX);
  if (const auto format = view.find("format")) result.format = {parse_view_format(*format), format->where()};
  if (const auto counter = view.find("counter")) {
    result.counter = {counter->integer(JobView::kKeepCounter, UINT32_MAX), counter->where()};
  }
  return result;
}

std::variant<JobView, Contents::Data> parse_bound_value(const Field& value, const Job& job) {
  if (value.is_string()) return JobView{resource_name(value, job)};
  if (value.is_list()) return parse_constants(value);
  if (!value.is_table()) value.fail_type("a resource's name, a view's table or a list of constants");
  return parse_view(value, job);
}

std::vector<JobBinding> parse_bindings(const Field& step, const Job& job) {
  std::vector<JobBinding> bindings;
  for (const Field& entry : step.entries()) {
    if (is_register(entry.key())) {
      if (entry.key().starts_with('s')) step.refuse({entry.key()}, "samplers");
      bindings.push_back({std::string(entry.key()), parse_bound_value(entry, job), entry.where()});
    } else if (entry.key() == "bind") {
      for (const Field& named : entry.entries()) {
        bindings.push_back({std::string(named.key()), parse_bound_value(named, job), named.where()});
      }
    }
  }
  return bindings;
}

BufferOffset parse_buffer_offset(const Field& table, std::string_view buffer_key, const Job& job) {
  BufferOffset result{resource_name(table.require(buffer_key), job), 0, table.where()};
  if (const auto offset = table.find("offset")) {
    result.byte_offset = offset->integer(0, UINT32_MAX);
    if (result.byte_offset % 4 != 0) offset->fail("\"offset\" is in bytes, and must be a multiple of 4");
  }
  return result;
}

DispatchStep::Direct parse_groups(const Field& groups) {
  const std::vector<Field> sizes = groups.elements();
  DispatchStep::Direct result{{1, 1, 1}, groups.where()};
  if (sizes.empty() || sizes.size() > result.value.size()) {
    groups.fail(fmt::format("\"groups\" takes one to three sizes, not {}", sizes.size()));
  }
  for (size_t i = 0; i < sizes.size(); ++i) result.value[i] = static_cast<uint32_t>(sizes[i].integer(0, kMaxGroups));
  return result;
}

DispatchStep parse_dispatch(const Field& step, const Field& shader, const Job& job) {
  DispatchStep result{{shader.path(), shader.where()}};
  if (result.shader.value.extension() == ".hlsl") {
    shader.fail("sm5 does not compile HLSL; name the bytecode that `fxc /T cs_5_0 /Fo` makes of it",
                ErrorCode::unsupported);
  }
  const auto size = step.at_most_one_of({"groups", "indirect"});
  if (!size) step.fail("a step with a shader needs \"groups\" or \"indirect\"");
  if (size->key() == "groups") {
    result.groups = parse_groups(*size);
  } else {
    size->allow_only({"buffer", "offset"});
    result.groups = parse_buffer_offset(*size, "buffer", job);
  }
  result.bindings = parse_bindings(step, job);
  return result;
}

CopyCounterStep parse_copy_counter(const Field& step, const Field& copy, const Job& job) {
  for (const Field& entry : step.entries()) {
    if (entry.key() != copy.key()) step.at_most_one_of({entry.key(), copy.key()});
  }
  copy.allow_only({"from", "to", "offset"});
  const Field from = copy.require("from");
  return {{resource_name(from, job), from.where()}, parse_buffer_offset(copy, "to", job)};
}

}  // namespace

Step parse_step(const Field& step, const Job& job) {
  step.refuse({"pixels", "vertices", "primitives", "patches", "domain", "inputs", "outputs", "patch_constants"},
              "stages other than compute");
  step.refuse({"entry", "target", "defines"}, "HLSL source");
  step.allow_only({"shader", "groups", "indirect", "copy_counter", "bind", "t0", "u0", "cb0"}, is_register);
  const auto action = step.at_most_one_of({"shader", "copy_counter"});
  if (!action) step.fail("a step needs \"shader\" or \"copy_counter\"");
  if (action->key() == "shader") return {parse_dispatch(step, *action, job), step.where()};
  return {parse_copy_counter(step, *action, job), step.where()};
}

}  // namespace sm5::detail
