// What a pixel shader has beyond its registers: quads, helpers, discard and derivatives (D3D11.3 16.8, 16.13).
#pragma once

#include "mapping/prepare/code_writer.hpp"

namespace sm5::detail {

// Of a prepared pixel shader: the word that is not 0 in a helper or a discarded pixel.
std::optional<Operand> helper_flag(const Program& program);

class PixelRewriter {
 public:
  PixelRewriter(Program& program, CodeWriter& code);

  // Works out a thread's pixel, and whether it is a helper. Returns its index among the pixels.
  Operand locate(const Operand& thread, const Operand& extent);
  void write_position(const Operand& destination, uint32_t mask);
  // The derivatives of inputs and constants that the rewritten code has asked for, while the quad is still whole.
  void write_early_derivatives();

  // `original` is the instruction before its registers were replaced.
  void rewrite(Instruction instruction, const Instruction& original);

  Operand is_helper() const { return component(pixel_, 3); }

 private:
  Operand derivative(Opcode opcode, const Operand& source, const Operand& original, uint32_t mask, size_t nth);
  void guard_write(Instruction instruction);

  Program& program_;
  CodeWriter& code_;
  Operand pixel_;  // x, y, the index, and whether it is a helper
  std::array<Operand, 2> gradients_;
  std::vector<Instruction> early_derivatives_;
};

}  // namespace sm5::detail
