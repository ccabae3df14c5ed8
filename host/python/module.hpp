// sm5._core: the library, as the package's Python sources need it. Users see only those.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/stl/array.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <string_view>

namespace sm5::detail::python {

namespace nb = nanobind;

void define_arrays(nb::module_& module);
void define_devices(nb::module_& module);
void define_resources(nb::module_& module);
void define_shaders(nb::module_& module);

// Names and messages come from files, so they need not be UTF-8.
inline nb::object text(std::string_view bytes) {
  return nb::steal(PyUnicode_DecodeUTF8(bytes.data(), static_cast<Py_ssize_t>(bytes.size()), "replace"));
}

}  // namespace sm5::detail::python
