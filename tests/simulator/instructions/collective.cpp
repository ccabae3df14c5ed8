// Barriers and warp instructions. Each has two halves: a thread arrives, and is finished once the others have too.
#include <functional>

#include "tests/simulator/instructions/decoder.hpp"
#include "tests/simulator/machine/synchronisation.hpp"

namespace simulator {
namespace {

// Every instruction here lays its operands out alike.
enum Position { result, predicate_result, value, shuffle_lane, shuffle_bounds };

void finish_nothing(Thread& /*thread*/, const Instruction& /*instruction*/, uint32_t /*group*/) {}

void finish_with_group(Thread& thread, const Instruction& instruction, uint32_t group) {
  thread.set(instruction.operands[result], group);
}

void arrive_at_barrier(Thread& thread, const Instruction& instruction) {
  const auto id = thread.get<uint32_t>(instruction.operands[value]);
  const bool aligned = instruction.variant != 0;
  wait_for_block(thread, id, aligned, thread.get<bool>(instruction.operands[value + 1]));
}

void finish_block_all(Thread& thread, const Instruction& instruction, uint32_t tally) {
  thread.set(instruction.operands[result], tally == thread.block->barrier.arrived);
}

void finish_block_any(Thread& thread, const Instruction& instruction, uint32_t tally) {
  thread.set(instruction.operands[result], tally != 0);
}

void add_no_results(Decoder& decoder) {
  decoder.add({sink_slot});
  decoder.add({sink_slot});
}

void decode_barrier(Decoder& decoder) {
  Instruction& instruction = decoder.instruction;
  decoder.take("cta");
  instruction.variant = decoder.opcode == "bar" || decoder.take("aligned");
  instruction.execute = arrive_at_barrier;
  if (decoder.take_one({"sync", "red"}) == 0) {
    add_no_results(decoder);
    decoder.add_source();
    instruction.finish = finish_nothing;
  } else {
    decoder.take_type();
    decoder.add_destination_pair();
    decoder.add_sources(2);
    instruction.finish =
        std::array{finish_with_group, finish_block_all, finish_block_any}.at(decoder.take_one({"popc", "and", "or"}));
  }
}

// The variant is the position of the member mask.
template <class T>
void arrive_in_warp(Thread& thread, const Instruction& instruction) {
  wait_for_warp(thread, thread.get<uint32_t>(instruction.operands[instruction.variant]),
                thread.get<T>(instruction.operands[value]));
}

template <class T>
void warp_instruction(Decoder& decoder, uint32_t sources, Finisher finish) {
  decoder.require(decoder.take("sync"));
  sources == 0 ? add_no_results(decoder) : decoder.add_destination_pair();
  decoder.add_sources(sources + 1);
  decoder.instruction.variant = value + sources;
  decoder.instruction.execute = arrive_in_warp<T>;
  decoder.instruction.finish = finish;
}

enum class Shuffle { up, down, butterfly, index };

template <Shuffle Mode>
void finish_shuffle(Thread& thread, const Instruction& instruction, uint32_t group) {
  const int lane = thread.lane();
  const int b = thread.get<int>(instruction.operands[shuffle_lane]) & 31;
  const int bounds = thread.get<int>(instruction.operands[shuffle_bounds]);
  const int segment = bounds >> 8 & 31;
  const int limit = (lane & segment) | (bounds & 31 & ~segment);
  int from = std::array{lane - b, lane + b, lane ^ b, (lane & segment) | (b & ~segment)}[static_cast<int>(Mode)];
  const bool in_range = Mode == Shuffle::up ? from >= limit : from <= limit;
  if (!in_range) from = lane;
  const bool takes_part = group >> from & 1;
  thread.set(instruction.operands[result],
             takes_part ? thread.warp->lanes[from].offered : thread.grid->machine.random.next());
  thread.set(instruction.operands[predicate_result], in_range);
}

uint32_t lanes_offering(const Thread& thread, uint32_t group, uint64_t wanted) {
  uint32_t lanes = 0;
  for_each_lane(*thread.warp, group,
                [&](const Thread& lane) { lanes |= lane.offered == wanted ? lane.lane_bit() : 0; });
  return lanes;
}

enum class Vote { all, any, uniform, ballot };

template <Vote Mode>
void finish_vote(Thread& thread, const Instruction& instruction, uint32_t group) {
  const uint32_t ayes = lanes_offering(thread, group, 1);
  const std::array<uint32_t, 4> outcomes = {ayes == group, ayes != 0, ayes == group || ayes == 0, ayes};
  thread.set(instruction.operands[result], outcomes[static_cast<int>(Mode)]);
}

void finish_match_any(Thread& thread, const Instruction& instruction, uint32_t group) {
  thread.set(instruction.operands[result], lanes_offering(thread, group, thread.offered));
}

void finish_match_all(Thread& thread, const Instruction& instruction, uint32_t group) {
  const bool same = lanes_offering(thread, group, thread.offered) == group;
  thread.set(instruction.operands[result], same ? group : 0);
  thread.set(instruction.operands[predicate_result], same);
}

template <class T, class Combine>
void finish_reduction(Thread& thread, const Instruction& instruction, uint32_t group) {
  auto total = static_cast<T>(thread.offered);
  for_each_lane(*thread.warp, group & ~thread.lane_bit(),
                [&](const Thread& lane) { total = Combine{}(total, static_cast<T>(lane.offered)); });
  thread.set(instruction.operands[result], total);
}

constexpr auto kLeast = [](auto a, auto b) { return std::min(a, b); };
constexpr auto kGreatest = [](auto a, auto b) { return std::max(a, b); };

template <class T>
constexpr std::array<Finisher, 6> kReductions = {
    finish_reduction<uint32_t, std::plus<>>,  finish_reduction<T, decltype(kLeast)>,
    finish_reduction<T, decltype(kGreatest)>, finish_reduction<T, std::bit_and<>>,
    finish_reduction<T, std::bit_or<>>,       finish_reduction<T, std::bit_xor<>>};
constexpr std::array<Finisher, 4> kShuffles = {finish_shuffle<Shuffle::up>, finish_shuffle<Shuffle::down>,
                                               finish_shuffle<Shuffle::butterfly>, finish_shuffle<Shuffle::index>};
constexpr std::array<Finisher, 4> kVotes = {finish_vote<Vote::all>, finish_vote<Vote::any>, finish_vote<Vote::uniform>,
                                            finish_vote<Vote::ballot>};

}  // namespace

void decode_collective(Decoder& d) {
  const std::string_view op = d.opcode;
  if (op == "bar" && d.take("warp")) {
    warp_instruction<uint32_t>(d, 0, finish_nothing);
  } else if (op == "bar" || op == "barrier") {
    decode_barrier(d);
  } else if (op == "shfl" && d.take("b32")) {
    warp_instruction<uint32_t>(d, 3, kShuffles.at(d.take_one({"up", "down", "bfly", "idx"})));
  } else if (op == "vote") {
    d.take_one({"pred", "b32"});
    warp_instruction<bool>(d, 1, kVotes.at(d.take_one({"all", "any", "uni", "ballot"})));
  } else if (op == "match") {
    const Finisher finish = d.take_one({"any", "all"}) == 0 ? finish_match_any : finish_match_all;
    d.take_one({"b32", "b64"}) == 0 ? warp_instruction<uint32_t>(d, 1, finish)
                                    : warp_instruction<uint64_t>(d, 1, finish);
  } else if (op == "redux") {
    const auto& reductions = d.take_one({"s32", "u32", "b32"}) == 0 ? kReductions<int32_t> : kReductions<uint32_t>;
    warp_instruction<uint32_t>(d, 1, reductions.at(d.take_one({"add", "min", "max", "and", "or", "xor"})));
  } else if (op == "activemask" && d.take("b32")) {
    d.add_destination();
    d.instruction.execute = [](Thread& thread, const Instruction&) { start_gathering(thread); };
    d.instruction.finish = finish_with_group;
  } else {
    return;
  }
  d.instruction.may_switch = true;
}

}  // namespace simulator
