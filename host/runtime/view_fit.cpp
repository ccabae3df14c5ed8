#include "host/runtime/view_fit.hpp"

#include "host/runtime/fail.hpp"
#include "host/runtime/formats.hpp"
#include "sm5/buffer.hpp"

namespace sm5::detail {
namespace {

constexpr ErrorCode kInvalid = ErrorCode::invalid_binding;

// Float, unorm and snorm count as one type.
ReturnType register_type(ReturnType declared) {
  return declared == ReturnType::unorm || declared == ReturnType::snorm ? ReturnType::float_ : declared;
}

ReturnType return_type(Encoding encoding) {
  return encoding == Encoding::uint   ? ReturnType::uint
         : encoding == Encoding::sint ? ReturnType::sint
                                      : ReturnType::float_;
}

const char* formats_for(ReturnType type) {
  return type == ReturnType::uint ? "UINT" : type == ReturnType::sint ? "SINT" : "FLOAT, UNORM or SNORM";
}

void check_format(const Resource& resource, Format format) {
  const bool is_uav = resource.type == RegisterType::uav;
  if (!format_allows(format, is_uav ? FormatUse::uav : FormatUse::buffer_read)) {
    fail(kInvalid, "{} cannot be the format of {}", format_name(format), is_uav ? "a UAV" : "a read-only buffer");
  }
  const ReturnType declared = register_type(resource.return_type);
  if (declared != return_type(texel_layout(format).encoding)) {
    fail(kInvalid, "the declared type needs a {} format, not {}", formats_for(declared), format_name(format));
  }
  // The table of formats (19.1.4) allows more than the instructions' own pages, and fxc follows the table.
  const bool is_integer_word = format == Format::R32_UINT || format == Format::R32_SINT;
  if (resource.usage.integer_atomics && !is_integer_word) {
    fail(kInvalid, "the shader's atomics need R32_UINT or R32_SINT, not {}", format_name(format));
  }
  if (resource.usage.exchange && !is_integer_word && format != Format::R32_FLOAT) {
    fail(kInvalid, "the shader's atomic exchange needs R32_UINT, R32_SINT or R32_FLOAT, not {}", format_name(format));
  }
}

}  // namespace

Resource declaration_for(const ViewNeeds& needs) {
  return {.type = needs.writable ? RegisterType::uav : RegisterType::resource,
          .kind = needs.kind,
          .return_type = return_type(needs.type),
          .stride = needs.element_bytes,
          .usage = {.counter = needs.counter}};
}

ViewShape declared_shape(const Resource& resource, size_t buffer_bytes) {
  switch (resource.kind) {
    case ViewKind::raw: return raw_shape(buffer_bytes, 0, all);
    case ViewKind::structured: return structured_shape(buffer_bytes, resource.stride, 0, all);
    case ViewKind::constants: return constant_shape(buffer_bytes, 0, all);
    case ViewKind::typed:
      fail(kInvalid, "a typed buffer needs a view with a format ({})", formats_for(resource.return_type));
    case ViewKind::sampler: break;
  }
  fail(kInvalid, "the shader declares a sampler, but was given a buffer");
}

void check_fit(const Program& program, const Resource& resource, const ViewShape& shape, bool has_counter) {
  if (shape.kind != resource.kind) {
    fail(kInvalid, "the shader declares {}, but was given {}", describe(resource.kind), describe(shape.kind));
  }
  if (shape.kind == ViewKind::typed) check_format(resource, shape.format);
  if (shape.kind == ViewKind::structured && shape.element_bytes != resource.stride) {
    fail(kInvalid, "the shader declares a stride of {} bytes, but the view has {}", resource.stride,
         shape.element_bytes);
  }
  if (resource.usage.counter && !has_counter) fail(kInvalid, "the shader uses a counter, but the view has none");
  const bool is_raw_uav = resource.type == RegisterType::uav && shape.kind == ViewKind::raw;
  if (program.major < 5 && is_raw_uav && shape.byte_offset % 256 != 0) {  // 18.7.2.2
    fail(kInvalid, "in cs_4_x a raw UAV starts at a multiple of 256 bytes, not at byte {}", shape.byte_offset);
  }
}

}  // namespace sm5::detail
