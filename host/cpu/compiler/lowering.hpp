// Turns a program's instructions into a Graph.
#pragma once

#include <map>
#include <optional>
#include <set>
#include <vector>

#include "host/cpu/compiler/graph_builder.hpp"
#include "mapping/scalarize.hpp"

namespace sm5::detail::cpu {

Graph lower(const Program& program);

// What the families of instructions share: registers as values, and memory as regions.
class Lowering {
 public:
  Lowering(const Program& source, BatchShape shape);

  Value read(const SourceWord& word);
  std::vector<Value> read(const std::vector<SourceWord>& words);
  // Every target's index is read before any is written.
  void write(const std::vector<TargetWord>& targets, const std::vector<Value>& values);

  uint32_t region(const Operand& operand);
  uint32_t counter_region(const Operand& uav);
  // Where `span` words of a structure start in its region, or a word outside that.
  Value locate(uint32_t region, Value index, Value byte_offset, uint32_t span);

  // One that no register uses.
  Slot new_slot() { return next_slot_++; }

  const Program& program;
  GraphBuilder graph;

 private:
  Value read_register(const Operand& operand, uint32_t component);
  Value system_value(RegisterType type, uint32_t component);
  Value index(const Index& index);
  std::optional<Slot> slot(const Operand& operand, uint32_t component);
  Value locate_in_array(const Operand& operand, uint32_t component);
  RegionSpec describe_region(const Operand& operand) const;
  void note_indexed_arrays(const Operand& operand);

  Slot next_slot_;
  std::set<uint32_t> indexed_arrays_;  // the x# that must be memory; the others are slots
  std::map<uint32_t, Slot> array_slots_;
  std::map<std::pair<RegisterType, uint32_t>, uint32_t> regions_;
  std::map<uint32_t, uint32_t> counter_regions_;
};

void lower_arithmetic(Lowering& lowering, const Instruction& instruction);
void lower_load(Lowering& lowering, const Instruction& instruction);
void lower_store(Lowering& lowering, const Instruction& instruction);
void lower_query(Lowering& lowering, const Instruction& instruction);
void lower_atomic(Lowering& lowering, const Instruction& instruction);
void lower_counter(Lowering& lowering, const Instruction& instruction);

}  // namespace sm5::detail::cpu
