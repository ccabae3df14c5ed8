#pragma once

#include <bit>

#include "tests/devices/fixture/device_test.hpp"

namespace sm5::test {

using Floats = std::vector<float>;

inline Words bits_of(const Floats& values) {
  Words words;
  words.reserve(values.size());
  for (const float value : values) words.push_back(std::bit_cast<uint32_t>(value));
  return words;
}

// Throws unless the values are exactly the texture's size.
template <class T>
DeviceTexture make_texture(Device& device, const TextureDescription& description, const std::vector<T>& values) {
  return {description, device.buffer(values)};
}

inline Words words_in(const DeviceTexture& texture) { return DeviceArray<uint32_t>(texture.bytes()).read(); }

// The declaration of a texture whose four components have one type.
inline std::string declare(const std::string& kind, const std::string& type, const std::string& name) {
  return fmt::format("dcl_{0} ({1},{1},{1},{1}) {2};", kind, type, name);
}

class TextureTest : public DeviceTest {
 protected:
  // One thread runs each line, and what it leaves in r0 is that line's four words of the result.
  Words results_of(const std::string& declarations, const std::vector<std::string>& lines,
                   std::vector<Binding> bindings) {
    std::string body;
    for (size_t i = 0; i < lines.size(); ++i) add_line(body, "{}; store_raw u7.xyzw, l({}), r0.xyzw", lines[i], 16 * i);
    const auto results = device().buffer<uint32_t>(4 * lines.size());
    bindings.emplace_back("u7", results);
    device().dispatch(compile(compute_listing({1, 1, 1}, declarations + ";dcl_uav_raw u7", body)), {}, bindings);
    return results.read();
  }
};

}  // namespace sm5::test
