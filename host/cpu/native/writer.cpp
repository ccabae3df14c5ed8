#include "host/cpu/native/writer.hpp"

#include <algorithm>
#include <cstddef>

namespace sm5::detail::cpu::native {
namespace {

constexpr x86::Gpq kMask = x86::r10, kTruths = x86::r12;
constexpr x86::Gpd kWarps = x86::r11d;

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
  frame.addDirtyRegs(kRows, kLane, kRegions, kActive, kMask, kWarps, kTruths, x86::rax, x86::rcx, x86::rdx, x86::r8,
                     x86::r13, x86::r14);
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

  if (run_[0].step->uniform) {
    write_body();
  } else {
    const asmjit::Label warp = code.newLabel(), vector = code.newLabel(), next = code.newLabel();
    code.mov(kTruths, x86::ptr(x86::rax, offsetof(Batch, truths)));
    code.mov(kWarps, x86::ptr(kMask, offsetof(Mask, warps)));
    code.bind(warp);
    code.tzcnt(kLane.r32(), kWarps);
    code.mov(kActive, x86::ptr(kMask, kLane, 2, offsetof(Mask, lanes)));
    code.shl(kLane.r32(), std::countr_zero(kWarp * sizeof(uint32_t)));
    code.add(kLane, kRows);
    code.align(asmjit::AlignMode::kCode, 16);
    code.bind(vector);
    code.test(kActive.r8(), kActive.r8());
    code.jz(next);
    write_body();
    code.bind(next);
    code.add(kLane, kVectorBytes);
    code.shr(kActive, kVectorLanes);
    code.jnz(vector);
    code.blsr(kWarps, kWarps);
    code.jnz(warp);
  }
  code.emitEpilog(frame);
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
    code.vpcmpeqd(kT0, load(flushed(outputs_[position_][0])), constant(0));
    code.vmovmskps(x86::eax, kT0);
    code.mov(x86::rdx, kLane);
    code.sub(x86::rdx, kRows);
    code.shr(x86::edx, std::countr_zero(kVectorBytes));
    code.not_(x86::eax);
    code.mov(x86::ptr(kTruths, x86::rdx), x86::al);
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

x86::Mem Writer::lane_numbers() { return context_.constants.at(code, {0, 1, 2, 3, 4, 5, 6, 7}); }

void Writer::active_lanes(const Ymm& to) {
  code.vmovd(to.xmm(), kActive);
  code.vpbroadcastd(to, to.xmm());
  code.vpsllvd(to, to, context_.constants.at(code, {31, 30, 29, 28, 27, 26, 25, 24}));
}

}  // namespace sm5::detail::cpu::native
