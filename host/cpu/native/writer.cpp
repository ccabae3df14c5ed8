#include "host/cpu/native/writer.hpp"

#include <algorithm>
#include <cstddef>

namespace sm5::detail::cpu::native {
namespace {

// The first three move on with each span of warps.
constexpr x86::Gpq kMask = x86::r10, kTruths = x86::r12, kSpanRows = x86::r15, kVector = x86::r9;
constexpr x86::Gpd kWarps = x86::r11d, kVectors = x86::ebp;

bool gives_all_or_nothing(const Action& action) {
  using enum Opcode;
  constexpr std::array kComparisons{eq, ne, lt, ge, ieq, ine, ilt, ige, ult, uge};
  return action.operation == Operation::arithmetic && std::ranges::count(kComparisons, action.opcode) != 0;
}

}  // namespace

x86::Mem Constants::at(x86::Assembler& code, const Vector& values) {
  const auto [entry, is_new] = labels_.try_emplace(values);
  if (is_new) entry->second = code.newLabel();
  return x86::ptr(entry->second);
}

void Constants::write(x86::Assembler& code) const {
  code.align(asmjit::AlignMode::kZero, kVectorBytes);
  for (const auto& [values, label] : labels_) {
    code.bind(label);
    code.embed(values.data(), kVectorBytes);
  }
}

Writer::Writer(Context& context, std::span<const RunStep> run) : code(context.code), context_(context), run_(run) {
  holders_.fill(kNone);
  std::map<uint32_t, uint32_t> latest;  // by the row's offset
  for (uint32_t position = 0; position < run.size(); ++position) {
    const Step& each = *run[position].step;
    std::vector<Row> read(each.inputs, each.inputs + each.input_count);
    if (run[position].action->operation == Operation::blend) read.push_back(each.outputs[0]);
    inputs_.emplace_back();
    for (const Row row : read) {
      const auto [entry, is_new] = latest.try_emplace(row.offset, values_.size());
      if (is_new) values_.push_back({.row = row, .in_row = true});
      values_[entry->second].uses.push_back(position);
      inputs_.back().push_back(entry->second);
    }
    outputs_.emplace_back();
    for (const Row row : std::span(each.outputs, each.output_count)) {
      outputs_.back().push_back(latest[row.offset] = static_cast<uint32_t>(values_.size()));
      values_.push_back({row});
    }
  }
  for (Value& value : values_) std::ranges::reverse(value.uses);
}

void Writer::write() {
  asmjit::FuncDetail function;
  function.init(asmjit::FuncSignatureT<void, const void*, const void*, const void*>(), code.environment());
  asmjit::FuncFrame frame;
  frame.init(function);
  frame.addDirtyRegs(kRows, kLane, kRegions, kVector, kVectors, kSpanRows, kMask, kWarps, kTruths, x86::rax, x86::rcx,
                     x86::rdx, x86::r8, x86::r13, x86::r14);
  frame.setDirtyRegs(asmjit::RegGroup::kVec, 0xffff);
  frame.setLocalStackSize(kStackVectors * kVectorBytes);
  frame.setAvxEnabled();
  frame.setAvxCleanup();
  asmjit::FuncArgsAssignment arguments(&function);
  arguments.assignReg(1, kMask);
  arguments.assignReg(2, x86::rax);
  arguments.updateFuncFrame(frame);
  frame.finalize();
  code.emitProlog(frame);
  code.emitArgsAssignment(frame, arguments);
  code.mov(kRows, x86::ptr(x86::rax, offsetof(Batch, rows)));
  code.mov(kRegions, x86::ptr(x86::rax, offsetof(Batch, regions)));

  run_[0].step->uniform ? write_body() : write_loop();
  code.emitEpilog(frame);
}

// Over the vectors that have an active lane. They are found ahead, so that a sparse mask costs no mispredictions.
void Writer::write_loop() {
  const asmjit::Label span = code.newLabel(), vector = code.newLabel(), next = code.newLabel();
  code.mov(kTruths, x86::ptr(x86::rax, offsetof(Batch, truths)));
  code.mov(kWarps, x86::ptr(kMask, offsetof(Mask, warps)));
  code.mov(kSpanRows, kRows);
  code.bind(span);
  code.vpxor(kT0, kT0, kT0);
  code.vpcmpeqb(kT0, kT0, x86::ptr(kMask, offsetof(Mask, lanes)));
  code.vpmovmskb(kVectors, kT0);
  code.xor_(kVectors, -1);
  code.jz(next);
  code.align(asmjit::AlignMode::kCode, 16);
  code.bind(vector);
  code.tzcnt(kVector.r32(), kVectors);
  code.rorx(kLane.r32(), kVector.r32(), 32 - std::countr_zero(kVectorBytes));
  code.add(kLane, kSpanRows);
  write_body();
  code.blsr(kVectors, kVectors);
  code.jnz(vector);
  code.bind(next);
  code.add(kMask, kVectorBytes);
  code.add(kTruths, kVectorBytes);
  code.add(kSpanRows, kSpanWarps * kWarp * sizeof(uint32_t));
  code.shr(kWarps, kSpanWarps);
  code.jnz(span);
}

void Writer::write_body() {
  for (position_ = 0; position_ < run_.size(); ++position_) {
    knows_memory(context_, action()) ? write_memory(*this) : write_arithmetic(*this);
    finish_step();
  }
}

void Writer::finish_step() {
  const RunStep& done = run_[position_];
  for (size_t nth = 0; nth < outputs_[position_].size(); ++nth) {
    if ((done.kept_outputs >> nth & 1) != 0) store(outputs_[position_][nth]);
  }
  if (done.is_condition) {
    const Ymm condition = load(flushed(outputs_[position_][0]));
    if (gives_all_or_nothing(action())) {
      code.vmovmskps(x86::eax, condition);
    } else {
      code.vpcmpeqd(kT0, condition, constant(0));
      code.vmovmskps(x86::eax, kT0);
      code.not_(x86::eax);
    }
    code.mov(x86::ptr(kTruths, kVector), x86::al);
  }
  for (const uint32_t input : inputs_[position_]) values_[input].uses.pop_back();
  for (uint32_t& holder : holders_) {
    if (holder != kNone && values_[holder].uses.empty()) values_[std::exchange(holder, kNone)].held = kNone;
  }
  pinned_ = 0;
}

x86::Mem Writer::address(Row row) const {
  return x86::ptr(row.uniform() ? kRows : kLane, static_cast<int32_t>(row.offset * sizeof(uint32_t)));
}

uint32_t Writer::flushed(uint32_t value) {
  if (std::exchange(values_[value].unflushed, false)) {
    const Ymm held = x86::ymm(values_[value].held);
    code.vmulps(held, held, constant(kFloatOne));
  }
  return value;
}

void Writer::store(uint32_t value) {
  Value& stored = values_[flushed(value)];
  for (uint32_t lane = 0; lane < (stored.row.uniform() ? kWarp : kVectorLanes); lane += kVectorLanes)
    code.vmovups(address(stored.row).cloneAdjusted(lane * sizeof(uint32_t)), x86::ymm(stored.held));
  stored.in_row = true;
}

// A free one, or else the one whose value is needed last. That value's own row is free to take it.
uint32_t Writer::take_register(uint32_t value) {
  uint32_t best = 0, best_distance = 0;
  for (uint32_t index = 0; index < kRegisters; ++index) {
    if ((pinned_ >> index & 1) != 0) continue;
    const uint32_t distance = holders_[index] == kNone ? kNone : values_[holders_[index]].uses.back() + 1;
    if (distance > best_distance) best = index, best_distance = distance;
  }
  if (const uint32_t evicted = std::exchange(holders_[best], value); evicted != kNone) {
    if (!values_[evicted].in_row) store(evicted);
    values_[evicted].held = kNone;
  }
  if (value != kNone) values_[value].held = best;
  pinned_ |= 1u << best;
  return best;
}

Ymm Writer::load(uint32_t value) {
  if (values_[value].held == kNone) code.vmovups(x86::ymm(take_register(value)), address(values_[value].row));
  pinned_ |= 1u << values_[value].held;
  return x86::ymm(values_[value].held);
}

asmjit::Operand Writer::operand(uint32_t value) {
  if (values_[value].held == kNone) return address(values_[value].row);
  return load(value);
}

Ymm Writer::out(size_t nth, bool unflushed) {
  const uint32_t value = outputs_[position_][nth];
  values_[value].unflushed = unflushed;
  return x86::ymm(take_register(value));
}

Ymm Writer::spare() { return x86::ymm(take_register(kNone)); }

x86::Mem Writer::constant(uint32_t bits) {
  Constants::Vector values;
  values.fill(bits);
  return context_.constants.at(code, values);
}

x86::Mem Writer::active_bits() { return x86::byte_ptr(kMask, kVector, 0, offsetof(Mask, lanes)); }

void Writer::spread_active_bits(const Ymm& to) {
  alignas(kVectorBytes) static constexpr auto kSpread = [] {
    std::array<Constants::Vector, 256> table{};
    for (uint32_t bits = 0; bits < table.size(); ++bits) {
      for (uint32_t lane = 0; lane < kVectorLanes; ++lane) table[bits][lane] = bits << (31 - lane);
    }
    return table;
  }();
  code.movzx(x86::r13d, active_bits());
  code.mov(x86::r14, reinterpret_cast<uintptr_t>(kSpread.data()));
  code.shl(x86::r13d, std::countr_zero(kVectorBytes));
  code.vmovups(to, x86::ptr(x86::r14, x86::r13));
}

Ymm Writer::active_lanes() {
  const Ymm kept = x86::ymm(kRegisters);
  if (!std::exchange(has_active_lanes_, true)) spread_active_bits(kept);
  return kept;
}

}  // namespace sm5::detail::cpu::native
