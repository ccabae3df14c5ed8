// Writes the machine code of one run of steps, and chooses its registers.
//
// The code runs with the processor reading denormals as zeros, so a float needs no flush on its way into arithmetic.
// Results are flushed late, and only if they go anywhere else. The processor's own flush of results is not used: it
// differs from ours for a product that rounds up to the smallest normal number.
#pragma once

#include <asmjit/x86.h>

#include <map>
#include <optional>
#include <span>
#include <vector>

#include "host/cpu/plan.hpp"

namespace sm5::detail::cpu::native {

namespace x86 = asmjit::x86;
using x86::Ymm;

inline constexpr uint32_t kVectorLanes = 8, kVectorBytes = 32;

// Free within one step.
inline constexpr Ymm kT0 = x86::ymm13, kT1 = x86::ymm14, kT2 = x86::ymm15;
// So are rax, rcx, rdx, r8, r13 and r14. These are not.
inline constexpr x86::Gpq kRows = x86::rbx, kLane = x86::rsi, kRegions = x86::rdi;

// Room on the stack for an address and four values.
inline constexpr uint32_t kStackVectors = 5;

// Vectors of constants, placed after all the code.
class Constants {
 public:
  using Vector = std::array<uint32_t, kVectorLanes>;

  x86::Mem at(x86::Assembler& code, const Vector& values);
  void write(x86::Assembler& code) const;

 private:
  std::map<Vector, asmjit::Label> labels_;
};

// What all the runs of a plan share.
struct Context {
  const Plan& plan;
  x86::Assembler& code;
  Constants constants;
  std::map<uint32_t, uint32_t> known;  // the bits of each constant row, by its offset

  std::optional<uint32_t> constant_in(Row row) const {
    const auto found = known.find(row.offset);
    return found != known.end() ? std::optional(found->second) : std::nullopt;
  }
};

struct RunStep {
  const Step* step;
  const Action* action;
  uint32_t kept_outputs = 0;  // a bit for each that is read after the run
  bool is_condition = false;  // the block branches on its output
};

class Writer {
 public:
  Writer(Context& context, std::span<const RunStep> run);

  // A whole function, of the type StepFunction.
  void write();

  // The rest is for writing the present step.
  x86::Assembler& code;
  const Action& action() const { return *run_[position_].action; }
  const Step& step() const { return *run_[position_].step; }
  const RegionSpec& region() const { return context_.plan.regions[action().region]; }

  // An input, in a register or wherever it is. The float forms may give a denormal that stands for a zero.
  Ymm in(size_t nth) { return load(flushed(inputs_[position_][nth])); }
  asmjit::Operand any(size_t nth) { return operand(flushed(inputs_[position_][nth])); }
  Ymm float_in(size_t nth) { return load(inputs_[position_][nth]); }
  asmjit::Operand float_any(size_t nth) { return operand(inputs_[position_][nth]); }
  bool is_unflushed(size_t nth) const { return values_[inputs_[position_][nth]].unflushed; }
  std::optional<uint32_t> known(size_t nth) const { return context_.constant_in(step().inputs[nth]); }

  // Never the register of an input. None of these may be called between a step's labels.
  Ymm out(size_t nth = 0, bool unflushed = false);
  Ymm spare();

  x86::Mem constant(uint32_t bits);
  x86::Mem constants(const Constants::Vector& values) { return context_.constants.at(code, values); }
  // The vector's active lanes: as a byte, and as sign bits. Only the last is not for use between labels.
  static x86::Mem active_bits();
  void spread_active_bits(const Ymm& to);
  Ymm active_lanes();

 private:
  static constexpr uint32_t kRegisters = 12;  // the next holds the active lanes

  struct Value {
    Row row;
    std::vector<uint32_t> uses;  // the positions still to come, the nearest last
    uint32_t held = kNone;       // its register
    bool in_row = false, unflushed = false;
  };

  void write_loop();
  void write_body();
  void finish_step();
  x86::Mem address(Row row) const;
  uint32_t flushed(uint32_t value);
  Ymm load(uint32_t value);
  asmjit::Operand operand(uint32_t value);
  void store(uint32_t value);
  uint32_t take_register(uint32_t value);

  Context& context_;
  std::span<const RunStep> run_;
  uint32_t position_ = 0;
  std::vector<Value> values_;
  std::vector<std::vector<uint32_t>> inputs_, outputs_;  // by position. A blend's old value is its second input.
  std::array<uint32_t, kRegisters> holders_{};
  bool has_active_lanes_ = false;
  uint32_t pinned_ = 0;  // the registers that the present step has been given
};

// Whether the step has a form in machine code, and that form.
bool knows_arithmetic(const Context& context, const Action& action, const Step& step);
void write_arithmetic(Writer& writer);
bool knows_memory(const Context& context, const Action& action);
void write_memory(Writer& writer);

}  // namespace sm5::detail::cpu::native
