#include "tests/devices/memories.hpp"

namespace sm5::test {
namespace {

std::string declaration(const TestMemory& memory) {
  const uint32_t stride = memory.stride;
  if (memory.is_shared()) {
    const std::string own = stride != 0 ? fmt::format("structured g1, {}, {}", stride, TestMemory::kWords * 4 / stride)
                                        : fmt::format("raw g1, {}", TestMemory::kWords * 4);
    return "dcl_uav_raw u0; dcl_tgsm_raw g0, 32; dcl_tgsm_" + own + "; dcl_tgsm_raw g2, 32";
  }
  if (memory.is_typed()) {
    return fmt::format("dcl_uav_typed_buffer ({0},{0},{0},{0}) u0",
                       memory.format == Format::R32_SINT ? "sint" : "uint");
  }
  const char* kind = memory.name[0] == 't' ? "resource" : "uav";
  return stride != 0 ? fmt::format("dcl_{}_structured {}, {}", kind, memory.name, stride)
                     : fmt::format("dcl_{}_raw {}", kind, memory.name);
}

// Runs `code` for each word, with its byte offset in r8.y, and its structure and offset in that in r8.zw.
std::string for_each_word(const TestMemory& memory, uint32_t threads, const std::string& code) {
  return fmt::format(R"(
    mov r8.x, tid
    loop
      uge r8.y, r8.x, l({}); breakc_nz r8.y
      ishl r8.y, r8.x, l(2); udiv r8.z, r8.w, r8.y, l({})
      {}
      iadd r8.x, r8.x, l({})
    endloop
  )",
                     TestMemory::kWords, memory.stride, code, threads);
}

}  // namespace

std::string TestMemory::listing(uint32_t threads, const std::string& declarations, const std::string& body) const {
  std::string code = body;
  if (is_shared()) {
    const char* kind = stride != 0 ? "structured" : "raw";
    const char* address = stride != 0 ? "r8.z, r8.w" : "r8.y";
    const std::string fill = fmt::format("ld_raw r9.x, r8.y, u0.xxxx; store_{} g1.x, {}, r9.x", kind, address);
    const std::string copy_back = fmt::format(R"(
      ld_{} r9.x, {}, g1.xxxx; ld_raw r9.y, r8.y, g0.xxxx; ld_raw r9.z, r8.y, g2.xxxx
      xor r9.x, r9.x, r9.y; iadd r9.x, r9.x, r9.z; store_raw u0.x, r8.y, r9.x)",
                                              kind, address);
    code = for_each_word(*this, threads, fill) + "sync_g_t\n" + body + "\nsync_g_t" +
           for_each_word(*this, threads, copy_back);
  }
  return compute_listing({threads, 1, 1}, declarations + "\n" + declaration(*this), code);
}

Slot TestMemory::slot(const Words& contents) const {
  return is_shared() ? Slot{"u0", contents} : Slot{name, contents, stride, format};
}

Address TestMemory::address_of(uint32_t word) const {
  if (stride != 0) return {word * 4 / stride, word * 4 % stride};
  return {is_typed() ? word : word * 4};
}

std::optional<uint32_t> TestMemory::word_at(Address address, uint32_t component) const {
  uint64_t word = uint64_t{is_typed() ? address.x : address.x / 4} + component;
  if (stride != 0) {
    const uint32_t within = address.y / 4 + component;
    if (within >= stride / 4) return std::nullopt;
    word = uint64_t{address.x} * (stride / 4) + within;
  }
  return word < kWords ? std::optional(uint32_t(word)) : std::nullopt;
}

std::vector<Address> TestMemory::edge_addresses() const {
  const uint32_t end = address_of(kWords).x;
  if (stride == 0) {
    return {{0},   {1},       {7},          {18},         {end - 40},   {end - 12}, {end - 8}, {end - 4}, {end - 1},
            {end}, {end + 4}, {0x40000000}, {0x7ffffffc}, {0x80000000}, {0u - 16u}, {0u - 4u}, {0u - 1u}};
  }
  const uint32_t wraps = uint32_t((uint64_t{1} << 32) / stride) + 1;
  return {{0, 0},      {1, 4},       {2, 7},          {3, stride - 8}, {3, stride - 4}, {3, stride - 1},
          {3, stride}, {0, 0u - 4u}, {1, 0x80000000}, {end - 5, 0},    {end - 1, 4},    {end - 1, stride},
          {end, 0},    {wraps, 0},   {0x40000000, 0}, {0x80000000, 4}, {0u - 3u, 0},    {0u - 1u, stride}};
}

}  // namespace sm5::test
