// Views, samplers and bindings.
#include <algorithm>

#include "host/job/job.hpp"
#include "host/python/module.hpp"
#include "host/runtime/formats.hpp"
#include "host/runtime/texture_fit.hpp"
#include "mapping/text/words.hpp"

namespace sm5::detail::python {
namespace {

Format format_or_unknown(const std::optional<std::string>& name) {
  return name ? format_named(*name) : Format::UNKNOWN;
}

using Count = std::optional<size_t>;

TextureView texture_view(const DeviceBuffer& bytes, const std::string& format, const std::string& dimension,
                         std::array<uint32_t, 6> sizes, const std::optional<std::string>& view_format, size_t mip,
                         Count mips, size_t layer, Count layers) {
  const auto* named = std::ranges::find(kDimensionNames, dimension);
  if (named == kDimensionNames.end())
    throw Error(ErrorCode::invalid_argument,
                "unknown dimension " + in_quotes(dimension) + suggest(dimension, kDimensionNames));
  const TextureDescription description{format_named(format),
                                       sizes[0],
                                       sizes[1],
                                       sizes[2],
                                       static_cast<TextureDimension>(named - kDimensionNames.begin()),
                                       sizes[3],
                                       sizes[4],
                                       sizes[5]};
  return DeviceTexture(description, bytes)
      .view({mip, mips.value_or(all), layer, layers.value_or(all), format_or_unknown(view_format)});
}

// A sampler has the keys of a job file's, so it has that reader too.
Sampler parse_sampler_keys(const std::string& keys) {
  try {
    return parse_job("buffer.none.count = 1\n[sampler.only]\n" + keys, "sampler").samplers.at("only");
  } catch (const Error& error) {
    throw Error(ErrorCode::invalid_argument, error.message());
  }
}

template <class Value>
void define_binding(nb::class_<Binding>& binding) {
  binding.def(nb::init<std::string, Value>());
}

}  // namespace

void define_resources(nb::module_& module) {
  nb::class_<DeviceBuffer>(module, "Buffer")
      .def("view",
           [](const DeviceBuffer& buffer, const std::string& kind, size_t stride,
              const std::optional<std::string>& format, size_t first, Count count) {
             return kind == "structured" ? buffer.structured_view(stride, first, count.value_or(all))
                    : kind == "typed"    ? buffer.typed_view(format_or_unknown(format), first, count.value_or(all))
                    : kind == "raw"      ? buffer.raw_view(first, count.value_or(all))
                                         : buffer.constant_view(first, count.value_or(all));
           })
      .def("texture_view", texture_view);
  nb::class_<BufferView>(module, "BufferView")
      .def("with_counter", &BufferView::with_counter)
      .def("read_counter", &BufferView::read_counter);
  nb::class_<Sampler>(module, "Sampler").def_static("parse", parse_sampler_keys);
  const nb::class_<TextureView> texture(module, "TextureView");
  const nb::class_<Constants> constants(module, "Constants");
  nb::class_<Binding> binding(module, "Binding");
  define_binding<BufferView>(binding);
  define_binding<TextureView>(binding);
  define_binding<Sampler>(binding);
  define_binding<Constants>(binding);
}

}  // namespace sm5::detail::python
