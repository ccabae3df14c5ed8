// Python's arrays as the library's resources, without a copy.
#include <fmt/core.h>
#include <nanobind/ndarray.h>

#include <algorithm>

#include "host/job/job.hpp"
#include "host/python/module.hpp"
#include "host/runtime/formats.hpp"
#include "host/runtime/texture_fit.hpp"
#include "mapping/text/words.hpp"

namespace sm5::detail::python {
namespace {

// It keeps what it was made from alive.
struct Memory {
  nb::object owner;
  nb::ndarray<nb::ro> tensor;
  const void* data = nullptr;
  size_t bytes = 0;
  bool read_only = false, contiguous = true;
  std::vector<size_t> shape;
  std::string element;  // such as "f4"
};

Memory from_memoryview(const nb::object& object) {
  if (!PyMemoryView_Check(object.ptr())) throw nb::type_error("expected a memoryview");
  const Py_buffer& view = *PyMemoryView_GET_BUFFER(object.ptr());
  std::string_view code = view.format;
  if (code.size() == 2 && code.find_first_of("<=@") == 0) code.remove_prefix(1);
  const auto is_one_of = [&](const char* letters) { return code.size() == 1 && code.find_first_of(letters) == 0; };
  const char kind = code.find_first_of(">!") == 0 ? '>'
                    : is_one_of("efd")            ? 'f'
                    : is_one_of("bhilq")          ? 'i'
                    : is_one_of("BHILQ")          ? 'u'
                                                  : 'V';
  return {object,
          {},
          view.buf,
          static_cast<size_t>(view.len),
          view.readonly != 0,
          PyBuffer_IsContiguous(&view, 'C') != 0,
          {view.shape, view.shape + view.ndim},
          fmt::format("{}{}", kind, view.itemsize)};
}

Memory from_dlpack(const nb::object& capsule) {
  nb::ndarray<> writable;
  const bool read_only = !nb::try_cast(capsule, writable, false);
  const nb::ndarray<nb::ro> tensor =
      read_only ? nb::cast<nb::ndarray<nb::ro>>(capsule, false) : nb::ndarray<nb::ro>(writable);
  Memory memory{capsule, tensor, tensor.data(), tensor.nbytes(), read_only};
  int64_t stride = 1;
  for (size_t axis = tensor.ndim(); axis-- > 0; stride *= static_cast<int64_t>(tensor.shape(axis))) {
    memory.shape.insert(memory.shape.begin(), tensor.shape(axis));
    memory.contiguous &= tensor.shape(axis) == 1 || tensor.stride(axis) == stride;
  }
  const uint8_t code = tensor.dtype().code;  // DLPack numbers signed, unsigned and floating from 0
  memory.element = fmt::format("{}{}", code < 3 ? "iuf"[code] : 'V', tensor.itemsize());
  return memory;
}

Format format_named(const std::optional<std::string>& name) {
  if (!name) return Format::UNKNOWN;
  constexpr std::string_view kPrefix = "DXGI_FORMAT_";
  std::string bare = upper_case(*name);
  if (bare.starts_with(kPrefix)) bare.erase(0, kPrefix.size());
  if (const auto format = parse_format(bare)) return *format;
  const std::string_view reason = reason_for_refusing(bare);
  throw Error(reason.empty() ? ErrorCode::invalid_argument : ErrorCode::unsupported,
              fmt::format("{}: {}", in_quotes(*name), reason.empty() ? "there is no such format" : reason));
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
      .view({mip, mips.value_or(all), layer, layers.value_or(all), format_named(view_format)});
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

void define_arrays(nb::module_& module) {
  nb::class_<Memory>(module, "Memory")
      .def_static("from_memoryview", from_memoryview)
      .def_static("from_dlpack", from_dlpack)
      .def_ro("read_only", &Memory::read_only)
      .def_ro("contiguous", &Memory::contiguous)
      .def_ro("shape", &Memory::shape)
      .def_ro("element", &Memory::element)
      .def("constants",
           [](const Memory& memory) {
             const auto* first = static_cast<const std::byte*>(memory.data);
             return Constants{{first, first + memory.bytes}};
           })
      .def("wrap", [](const Memory& memory, Device& device) {
        return memory.read_only ? device.wrap_bytes(memory.data, memory.bytes)
                                : device.wrap_bytes(const_cast<void*>(memory.data), memory.bytes);
      });
  nb::class_<DeviceBuffer>(module, "Buffer")
      .def("view",
           [](const DeviceBuffer& buffer, const std::string& kind, size_t stride,
              const std::optional<std::string>& format, size_t first, Count count) {
             return kind == "structured" ? buffer.structured_view(stride, first, count.value_or(all))
                    : kind == "typed"    ? buffer.typed_view(format_named(format), first, count.value_or(all))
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
