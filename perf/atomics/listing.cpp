#include <fmt/format.h>

#include "perf/atomics/variant.hpp"

namespace sm5::detail::perf {
namespace {

bool is_raw(Place place) { return place == Place::global_raw || place == Place::shared_raw; }

std::string target_declarations(Variant variant) {
  switch (variant.place) {
    case Place::global_raw: return "dcl_uav_raw u0";
    case Place::global_structured: return "dcl_uav_structured u0, 4";
    case Place::global_typed: return "dcl_uav_typed_buffer (uint,uint,uint,uint) u0";
    case Place::shared_raw: return fmt::format("dcl_uav_structured u0, 4\ndcl_tgsm_raw g0, {}", kGroupSize * 4);
    default: return fmt::format("dcl_uav_structured u0, 4\ndcl_tgsm_structured g0, 4, {}", kGroupSize);
  }
}

// Leaves what the word held in r1.y.
std::string atomic(Variant variant) {
  const char* thread = variant.shared ? "vThreadIDInGroupFlattened.x" : "vThreadID.x";
  std::string text = "ld_structured r1.x, vThreadID.x, l(0), t0.xxxx\nmov r0.y, l(0)\n";
  text += variant.uniform ? "mov r0.x, cb0[0].x\n" : fmt::format("and r0.x, {}, cb0[0].x\n", thread);
  if (is_raw(variant.place)) text += "ishl r0.x, r0.x, l(2)\n";

  const bool compares = variant.operation == Operation::cmp_exch;
  const bool structured = variant.place == Place::global_structured || variant.place == Place::shared_structured;
  text += variant.returns ? fmt::format("imm_atomic_{} r1.y,", to_string(variant.operation))
                          : fmt::format("atomic_{}", compares ? "cmp_store" : to_string(variant.operation));
  return text + fmt::format(" {}, {}, {}r1.x\n", variant.shared ? "g0" : "u0", structured ? "r0.xyxx" : "r0.x",
                            compares ? fmt::format("l({}), ", kInitialWord) : "");
}

std::string on_shared_copy(Variant variant) {
  const bool raw = is_raw(variant.place);
  return fmt::format(
      "{setup}"
      "ld_structured r0.w, vThreadID.x, l(0), u0.xxxx\n"
      "store_{kind} g0.x, {address}, r0.w\n"
      "sync_g_t\n"
      "{atomic}"
      "sync_g_t\n"
      "ld_{kind} r0.w, {address}, g0.xxxx\n"
      "store_structured u0.x, vThreadID.x, l(0), r0.w\n",
      fmt::arg("setup", raw ? "ishl r0.z, vThreadIDInGroupFlattened.x, l(2)\n" : ""),
      fmt::arg("kind", raw ? "raw" : "structured"),
      fmt::arg("address", raw ? "r0.z" : "vThreadIDInGroupFlattened.x, l(0)"), fmt::arg("atomic", atomic(variant)));
}

}  // namespace

std::string listing(Variant variant) {
  return fmt::format(
      "cs_5_0\n"
      "dcl_constantbuffer cb0[1], immediateIndexed\n"
      "dcl_resource_structured t0, 4\n"
      "dcl_uav_structured u1, 4\n"
      "{}\n"
      "dcl_input vThreadIDInGroupFlattened\n"
      "dcl_input vThreadID.x\n"
      "dcl_temps 2\n"
      "dcl_thread_group {}, 1, 1\n"
      "{}{}ret\n",
      target_declarations(variant), kGroupSize, variant.shared ? on_shared_copy(variant) : atomic(variant),
      variant.returns ? "store_structured u1.x, vThreadID.x, l(0), r1.y\n" : "");
}

}  // namespace sm5::detail::perf
