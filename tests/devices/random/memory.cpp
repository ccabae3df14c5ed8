// The generator's resources, and its accesses to them. Each leaves its address in r8.x, or in r8.xy for a structure.
#include "tests/devices/random/generator.hpp"

namespace sm5::test {
namespace {

constexpr uint32_t kCommonWords = 72;  // in each view that any thread may reach anywhere

}  // namespace

void ProgramGenerator::choose_layout() {
  group_size_ = pick<GroupSize>({{1, 1, 1},
                                 {2, 1, 1},
                                 {7, 1, 1},
                                 {4, 2, 2},
                                 {3, 3, 3},
                                 {32, 1, 1},
                                 {33, 1, 1},
                                 {8, 8, 1},
                                 {64, 1, 1},
                                 {5, 7, 2},
                                 {128, 1, 1},
                                 {16, 17, 1}});
  group_threads_ = group_size_[0] * group_size_[1] * group_size_[2];
  own_words_ = pick<uint32_t>({1, 1, 3, 4});
  own_format_ = pick<Format>({Format::R32_UINT, Format::R32_UINT, Format::R8_UINT, Format::R16G16_UINT,
                              Format::R10G10B10A2_UINT, Format::R32G32B32A32_UINT});
  shared_structured_ = one_in(2);
  while (accumulators_.size() < 4) {
    accumulators_.push_back(pick_text({"and", "or", "xor", "iadd", "iadd", "imax", "imin", "umax", "umin"}));
  }
  counter_instruction_ = pick_text({"imm_atomic_alloc", "imm_atomic_consume"});
}

std::string ProgramGenerator::declarations() {
  std::string text = "dcl_immediateConstantBuffer { ";
  for (int row = 0; row < 6; ++row) {
    const Words words = edge_values(4);
    text +=
        fmt::format("{}{{ {:#x}, {:#x}, {:#x}, {:#x}}}", row == 0 ? "" : ",\n", words[0], words[1], words[2], words[3]);
  }
  add_line(text, R"( }}
dcl_constantbuffer CB0[16], dynamicIndexed
dcl_resource_raw t0; dcl_resource_structured t1, 24; dcl_resource_buffer (float,float,float,float) t2
dcl_uav_structured u0, 112
dcl_uav_raw u1; dcl_uav_structured u2, {}; dcl_uav_typed_buffer (uint,uint,uint,uint) u3
dcl_uav_raw u4; dcl_uav_structured u5, 8; dcl_uav_typed_buffer (sint,sint,sint,sint) u6; dcl_uav_structured u7, 4
dcl_indexableTemp x0[4], 4; dcl_indexableTemp x1[9], 4)",
           own_words_ * 4);
  if (shared_structured_) {
    add_line(text, "dcl_tgsm_structured g0, {}, {}; dcl_tgsm_structured g1, 8, {}", own_words_ * 4, group_threads_,
             kCommonWords / 2);
  } else {
    add_line(text, "dcl_tgsm_raw g0, {}; dcl_tgsm_raw g1, {}", own_words_ * 4 * group_threads_, kCommonWords * 4);
  }
  return text;
}

// The views that threads own parts of end a little early, so that the last threads straddle or miss them.
std::vector<Slot> ProgramGenerator::make_slots(Groups groups) {
  const uint32_t threads = groups.x * groups.y * groups.z * group_threads_;
  const uint32_t owners = threads > 4 ? threads - below(4) : threads;
  Words constants = edge_values(64);
  constants[0] = groups.x;
  constants[1] = groups.y;
  const Format input_format = pick<Format>({Format::R32_FLOAT, Format::R32G32B32_FLOAT, Format::R8G8B8A8_UNORM,
                                            Format::R16G16_SNORM, Format::B5G6R5_UNORM, Format::R8_SNORM});
  return {
      {"cb0", constants},
      {"t0", edge_values(kCommonWords)},
      {"t1", edge_values(kCommonWords), 24},
      {"t2", edge_values(kCommonWords), 0, input_format},
      {"u0", Words(threads * 28), 112},
      {"u1", edge_values(owners * own_words_ - below(own_words_))},
      {"u2", edge_values(owners * own_words_), own_words_ * 4},
      {"u3", edge_values((owners * texel_layout(own_format_).bytes + 3) / 4), 0, own_format_},
      {"u4", edge_values(kCommonWords)},
      {"u5", edge_values(kCommonWords), 8},
      {"u6", edge_values(kCommonWords), 0, Format::R32_SINT},
      {"u7", Words(1), 4, Format::UNKNOWN, edge_value()},
  };
}

// Any address at all: the same for all threads, consecutive, scattered over the view, or far outside it.
std::string ProgramGenerator::wild_address(const std::string& to, uint32_t unit) {
  switch (below(6)) {
    case 0: return fmt::format("mov {}, l({})\n", to, below(20 * unit));
    case 1: return fmt::format("mov {}, {}\n", to, scalar());
    case 2:
    case 3: {
      const std::string thread = pick_text({"tid", "vThreadID.x", "r7.x", "vThreadIDInGroup.y", "r7.y", "r10.x"});
      const uint32_t step = unit * pick<uint32_t>({1, 1, 1, 2, ~0u});
      const std::string first = one_in(4) ? scalar(true) : literal({(below(40) - 8) * unit});
      return fmt::format("imad {}, {}, {}, {}\n", to, thread, literal({step}), first);
    }
    default: {
      const uint32_t elements = pick<uint32_t>({2, 16, 128});
      return fmt::format("and {}, {}, l({})\n", to, scalar(), elements * unit - 1);
    }
  }
}

// The thread's own element, sometimes unaligned and sometimes thrown far outside.
std::string ProgramGenerator::own_address(const std::string& thread, uint32_t unit) {
  std::string code = fmt::format("imul null, r8.x, {}, l({})\n", thread, unit);
  if (one_in(3))
    add_line(code, "and r8.y, {}, {}; or r8.x, r8.x, r8.y", scalar(), unit >= 4 ? "l(0xc0000003)" : "l(0xc0000000)");
  return code + (one_in(2) ? fmt::format("mov r8.y, l({})\n", below(own_words_) * 4) : wild_address("r8.y", 1));
}

std::string ProgramGenerator::load(const std::string& memory, bool structured) {
  const std::array parts = {data_register(false), mask(), one_in(2) ? "xxxx" : swizzle()};
  return fmt::format("ld_{} {}.{}, {}, {}.{}\n", structured ? "structured" : "raw", parts[0], parts[1],
                     structured ? "r8.x, r8.y" : "r8.x", memory, parts[2]);
}

std::string ProgramGenerator::store(const std::string& memory, bool structured) {
  const std::array parts = {std::string("xyzw", 1 + below(own_words_)), vector(one_in(4)), swizzle()};
  return fmt::format("store_{} {}.{}, {}, {}.{}\n", structured ? "structured" : "raw", memory, parts[0],
                     structured ? "r8.x, r8.y" : "r8.x", parts[1], parts[2]);
}

std::string ProgramGenerator::read_input() {
  const uint32_t slot = below(3);
  std::string code = wild_address("r8.x", slot == 0 ? 4 : 1);
  if (slot == 1) code += one_in(3) ? wild_address("r8.y", 1) : fmt::format("mov r8.y, l({})\n", below(4) * 4);
  if (slot < 2) return code + load(fmt::format("t{}", slot), slot == 1);
  const std::array parts = {data_register(false), mask(), swizzle()};
  if (one_in(8)) return fmt::format("bufinfo {}.{}, t2.{}\n", parts[0], parts[1], parts[2]);
  return code + fmt::format("ld {}.{}, r8.xxxx, t2.{}\n", parts[0], parts[1], parts[2]);
}

std::string ProgramGenerator::own_access() {
  const std::string memory = pick_text({"u1", "u2", "u3", "g0", "g0"});
  const bool typed = memory == "u3";
  const bool structured = memory == "u2" || (memory == "g0" && shared_structured_);
  std::string code = own_address(memory == "g0" ? "tid" : "r7.x", typed || structured ? 1 : own_words_ * 4);
  const std::string data = data_register(false);

  if (one_in(3) && (!typed || own_format_ == Format::R32_UINT)) {
    const detail::OpcodeInfo& info = pick_opcode(detail::Family::atomic);
    code += fmt::format("{} {}{}, {}", info.mnemonic(),
                        is_destination(info.roles[0]) ? data + '.' + component() + ", " : "", memory,
                        structured ? "r8.xyxx" : "r8.x");
    for (const detail::Role role : info.roles) {
      if (role == detail::Role::scalar_u32) code += ", " + scalar();
    }
    return code + '\n';
  }
  const bool stores = one_in(2);
  if (typed && stores) return code + fmt::format("store_uav_typed u3.xyzw, r8.xxxx, {}.{}\n", data, swizzle());
  if (typed) return code + fmt::format("ld_uav_typed {}.{}, r8.xxxx, u3.xyzw\n", data, mask());
  if (stores) return code + store(memory, structured);
  if (structured) return code + load(memory, true);
  // A raw load must not run on into the next thread's words.
  const std::string own = std::string("xyzw", own_words_).append(4 - own_words_, 'x');
  return code + fmt::format("ld_raw {}.{}, r8.x, {}.{}\n", data, mask(), memory, own);
}

std::string ProgramGenerator::accumulate() {
  if (one_in(6)) return counter_instruction_ + " r9.x, u7\n";
  const uint32_t which = below(4);
  const std::string memory = std::array{"u4", "u5", "u6", "g1"}[which];
  const bool structured = memory == "u5" || (memory == "g1" && shared_structured_);
  std::string code = wild_address("r8.x", structured || memory == "u6" ? 1 : 4);
  if (structured) add_line(code, "and r8.y, {}, l(13)", one_in(2) ? "l(4)" : scalar());
  const bool returns = one_in(3);
  return code + fmt::format("{}atomic_{} {}{}, {}, {}\n", returns ? "imm_" : "", accumulators_[which],
                            returns ? "r9.x, " : "", memory, structured ? "r8.xyxx" : "r8.x",
                            one_in(4) ? "l(1)" : scalar());
}

std::string ProgramGenerator::exchange() {
  std::string code = own_address("tid", shared_structured_ ? 1 : own_words_ * 4);
  code += store("g0", shared_structured_);
  code += pick_text({"sync_g_t\n", "sync_ugroup_g_t\n", "sync_uglobal_g_t\n"});
  for (const char* memory : {"g0", "g1"}) {
    code += wild_address("r8.x", shared_structured_ ? 1 : 4);
    if (shared_structured_) add_line(code, "mov r8.y, l({})", one_in(3) ? 4 : 0);
    code += load(memory, shared_structured_);
  }
  return code + "sync_g_t\n";
}

}  // namespace sm5::test
