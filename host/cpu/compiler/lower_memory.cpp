#include <bit>

#include "host/cpu/compiler/lowering.hpp"

namespace sm5::detail::cpu {
namespace {

// Where a load, store or atomic acts.
class Access {
 public:
  Access(Lowering& lowering, const Instruction& instruction)
      : lowering_(lowering),
        graph_(lowering.graph),
        memory_(memory_operand(instruction)),
        kind_(view_kind(lowering.program, memory_)),
        place_(lowering.place(memory_)),
        address_(graph_.region(place_.region).kind == RegionSpec::Kind::texture
                     ? std::vector{locate_texel(lowering, instruction, place_)}
                     : lowering.read(address_words(lowering.program, instruction))) {}

  // The words that the mask names, each in its own place.
  std::array<Value, 4> load(uint32_t components) {
    std::array<Value, 4> words{};
    for (const uint32_t part : parts(components)) {
      const uint32_t first = by_word() ? std::countr_zero(part) : 0;
      const Action action{typed() ? Operation::load_texel : Operation::load, Opcode::mov, kNone, part >> first};
      const std::vector<Value> loaded =
          lowering_.add(place_, action, {word(first, words_spanned(action.select))}, std::popcount(part));
      for (uint32_t component = 0, next = 0; component < 4; ++component) {
        if ((part >> component & 1) != 0) words[component] = loaded[next++];
      }
    }
    return words;
  }

  void store(const std::vector<Value>& values) {
    for (const uint32_t part : parts((1u << values.size()) - 1)) {
      const uint32_t first = std::countr_zero(part), count = std::popcount(part);
      std::vector<Value> inputs{word(first, count)};
      inputs.insert(inputs.end(), values.begin() + first, values.begin() + first + count);
      lowering_.add(place_, {typed() ? Operation::store_texel : Operation::store, Opcode::mov, kNone, part >> first},
                    inputs, 0);
    }
  }

  std::vector<Value> update(Opcode opcode, Value value, Value compare, uint32_t output_count) {
    return lowering_.add(place_, {Operation::atomic, opcode}, {word(0, 1), value, compare}, output_count);
  }

  bool typed() const { return kind_ == ViewKind::typed; }

 private:
  // Each group's g# follows the last one's, so the region's end cannot check the words of a raw one.
  bool by_word() const { return kind_ == ViewKind::raw && memory_.type == RegisterType::shared; }

  std::vector<uint32_t> parts(uint32_t components) const {
    if (!by_word()) return {components};
    std::vector<uint32_t> singles;
    for (; components != 0; components &= components - 1) singles.push_back(components & (0u - components));
    return singles;
  }

  Value word(uint32_t first, uint32_t span) {
    if (typed()) return address_[0];
    if (kind_ == ViewKind::structured) return lowering_.locate(place_, address_[0], address_[1], span);
    Value index = graph_.compute(Opcode::ushr, {address_[0], graph_.constant(2)});
    if (first != 0) index = graph_.compute(Opcode::iadd, {index, graph_.constant(first)});
    return by_word() ? lowering_.locate(place_, index, graph_.constant(0), 1) : index;
  }

  Lowering& lowering_;
  GraphBuilder& graph_;
  const Operand& memory_;
  ViewKind kind_;
  Place place_;
  std::vector<Value> address_;
};

void write_everywhere(Lowering& lowering, const Instruction& instruction, Value value) {
  const std::vector<TargetWord> targets = swizzled_targets(instruction, {});
  lowering.write(targets, std::vector<Value>(targets.size(), value));
}

}  // namespace

void lower_load(Lowering& lowering, const Instruction& instruction) {
  lowering.write_loaded(instruction, Access(lowering, instruction).load(results_taken(loaded_targets(instruction))));
}

void lower_store(Lowering& lowering, const Instruction& instruction) {
  Access access(lowering, instruction);
  std::vector<Value> values(access.typed() ? 4 : std::popcount(memory_operand(instruction).mask));
  for (uint32_t i = 0; i < values.size(); ++i) values[i] = lowering.read(source_word(instruction, Role::any, i));
  access.store(values);
}

void lower_query(Lowering& lowering, const Instruction& instruction) {
  if (instruction.opcode != Opcode::bufinfo) return lower_texture_query(lowering, instruction);
  GraphBuilder& graph = lowering.graph;
  const Operand& memory = memory_operand(instruction);
  const Value count = lowering.add(lowering.place(memory), {Operation::count}, {}, 1)[0];
  const bool in_bytes = view_kind(lowering.program, memory) == ViewKind::raw;
  write_everywhere(lowering, instruction, in_bytes ? graph.compute(Opcode::ishl, {count, graph.constant(2)}) : count);
}

void lower_atomic(Lowering& lowering, const Instruction& instruction) {
  const bool compares = instruction.info().atomic_op == AtomicOp::cmp_exch;
  const bool returns = is_destination(instruction.info().roles[0]);
  const Value compare = lowering.read(source_word(instruction, Role::scalar_u32));
  const Value value = compares ? lowering.read(source_word(instruction, Role::scalar_u32, 0, 1)) : compare;
  const std::vector<Value> old =
      Access(lowering, instruction).update(instruction.opcode, value, compare, returns ? 1 : 0);
  if (returns) write_everywhere(lowering, instruction, old[0]);
}

// A counter is a region of one word, or of none when the slot is unbound.
void lower_counter(Lowering& lowering, const Instruction& instruction) {
  GraphBuilder& graph = lowering.graph;
  const Place counter = lowering.counter_place(memory_operand(instruction));
  const bool consumes = instruction.opcode == Opcode::imm_atomic_consume;
  Value step = lowering.add(counter, {Operation::count}, {}, 1)[0];
  if (consumes) step = graph.compute(Opcode::ineg, {step});
  const Value old =
      lowering.add(counter, {Operation::atomic, Opcode::imm_atomic_iadd}, {graph.constant(0), step, step}, 1)[0];
  write_everywhere(lowering, instruction, consumes ? graph.compute(Opcode::iadd, {old, step}) : old);
}

}  // namespace sm5::detail::cpu
