#include "sm5/findings.hpp"

#include <fmt/core.h>

namespace sm5 {
namespace {

// For compiled HLSL the bytecode's offsets mean nothing to the user.
std::string lines_for(const InstructionPlace& place, const std::string& message) {
  const bool is_hlsl = place.in_hlsl.line != 0 && place.where.line == 0;
  std::string text = fmt::format("{}: {}\n", to_string(is_hlsl ? place.in_hlsl : place.where), message);
  if (place.text.empty()) return text;
  return fmt::format("{}    {}{}\n", text, place.text,
                     place.in_hlsl.line != 0 && !is_hlsl ? "  // " + to_string(place.in_hlsl) : "");
}

}  // namespace

const char* to_string(FindingKind kind) {
  switch (kind) {
    case FindingKind::uav_struct_offset: return "uav-struct-offset";
    case FindingKind::shared_out_of_bounds: return "shared-out-of-bounds";
    case FindingKind::misaligned_address: return "misaligned-address";
    case FindingKind::temp_out_of_bounds: return "temp-out-of-bounds";
    case FindingKind::binding_out_of_range: return "binding-out-of-range";
    case FindingKind::undefined_result: return "undefined-result";
    case FindingKind::shared_uninitialized: return "shared-uninitialized";
    case FindingKind::shared_race: return "shared-race";
    case FindingKind::uav_race: return "uav-race";
    case FindingKind::divergent_sync: break;
  }
  return "divergent-sync";
}

std::string to_string(const Finding& finding) {
  const std::string times = finding.count > 1 ? fmt::format(" ({} times)", finding.count) : "";
  std::string text =
      lines_for(finding.at.instruction, fmt::format("{}[{}]: {}{}", finding.is_error ? "error" : "warning",
                                                    to_string(finding.kind), finding.message, times));
  if (finding.other) text += lines_for(finding.other->instruction, "note: " + finding.other_message);
  return fmt::format("{}  fix: {}\n", text, finding.advice);
}

}  // namespace sm5
