// Loads, stores and atomics. One thread runs at a time, so every access is sequentially consistent.
#include <fmt/core.h>

#include "tests/simulator/failure.hpp"
#include "tests/simulator/instructions/float_rules.hpp"
#include "tests/simulator/instructions/formula.hpp"

namespace simulator {
namespace {

enum class Access { load, store, atomic };

struct Location {
  Space space;
  uint64_t address;
};

// The space is in the variant's low byte.
Location locate(const Thread& thread, const Instruction& instruction, size_t operand) {
  const auto address = thread.get<uint64_t>(instruction.operands[operand]);
  const auto space = static_cast<Space>(instruction.variant & 0xff);
  return {space == Space::generic ? space_of(address) : space, address};
}

std::byte* find_shared(const Thread& thread, uint32_t address, uint32_t bytes) {
  const Layout& variables = thread.grid->kernel.shared_layout;
  std::vector<std::byte>& storage = thread.block->shared;
  if (address < kDynamicSharedAddress) return variables.find(storage.data(), address, bytes);
  const uint64_t offset = uint64_t{address} - kDynamicSharedAddress + variables.bytes();
  return offset + bytes <= storage.size() ? &storage[offset] : nullptr;
}

inline std::byte* find(const Thread& thread, Location at, uint32_t bytes) {
  const Grid& grid = *thread.grid;
  const Kernel& kernel = grid.kernel;
  switch (at.space) {
    case Space::shared: return find_shared(thread, at.address, bytes);
    case Space::local: return kernel.local_layout.find(thread.local, at.address, bytes);
    case Space::constant: return kernel.constants->layout.find(kernel.constants->storage.data(), at.address, bytes);
    case Space::param: return kernel.parameter_layout.find(grid.launch.parameters.data(), at.address, bytes);
    default: return grid.machine.memory.find(at.address, bytes);
  }
}

[[noreturn]] void fault(cudaError_t code, Access access, Location at, uint32_t bytes, const char* cause) {
  const char* kind = std::array{"load", "store", "atomic"}.at(static_cast<size_t>(access));
  throw Failure(code,
                fmt::format("{}-byte {} at {} address {:#x} {}", bytes, kind, name_of(at.space), at.address, cause));
}

template <Access Kind>
std::byte* checked(const Thread& thread, Location at, uint32_t bytes) {
  constexpr Space kLastAllowed = Kind == Access::load    ? Space::param
                                 : Kind == Access::store ? Space::local
                                                         : Space::shared;
  if (at.space > kLastAllowed) fault(cudaErrorInvalidAddressSpace, Kind, at, bytes, "is not allowed in that space");
  if ((at.address & (bytes - 1)) != 0) fault(cudaErrorMisalignedAddress, Kind, at, bytes, "is misaligned");
  std::byte* memory = find(thread, at, bytes);
  if (memory == nullptr) fault(cudaErrorIllegalAddress, Kind, at, bytes, "is out of bounds");
  return memory;
}

template <class T, uint32_t Count>
void load(Thread& thread, const Instruction& instruction) {
  std::array<T, Count> values;
  std::memcpy(&values, checked<Access::load>(thread, locate(thread, instruction, Count), sizeof values), sizeof values);
  for (uint32_t i = 0; i < Count; ++i) thread.set(instruction.operands[i], values[i]);
}

template <class T, uint32_t Count>
void store(Thread& thread, const Instruction& instruction) {
  std::array<T, Count> values;
  for (uint32_t i = 0; i < Count; ++i) values[i] = thread.get<T>(instruction.operands[i + 1]);
  std::memcpy(checked<Access::store>(thread, locate(thread, instruction, 0), sizeof values), &values, sizeof values);
}

enum class Atomic { add, min, max, bit_and, bit_or, bit_xor, exchange, compare_exchange, increment, decrement };

template <class T>
T updated(Atomic operation, T old, T b, T c) {
  switch (operation) {
    case Atomic::add: return to_register(old) + to_register(b);
    case Atomic::min: return std::min(old, b);
    case Atomic::max: return std::max(old, b);
    case Atomic::bit_and: return old & b;
    case Atomic::bit_or: return old | b;
    case Atomic::bit_xor: return old ^ b;
    case Atomic::compare_exchange: return old == b ? c : old;
    case Atomic::increment: return old >= b ? 0 : old + 1;
    case Atomic::decrement: return old == 0 || old > b ? b : old - 1;
    default: return b;
  }
}

template <class T>
void atomic(Thread& thread, const Instruction& instruction) {
  const Location at = locate(thread, instruction, 1);
  std::byte* memory = checked<Access::atomic>(thread, at, sizeof(T));
  T old;
  std::memcpy(&old, memory, sizeof old);
  const T b = thread.get<T>(instruction.operands[2]);
  uint64_t result = 0;
  if constexpr (std::is_floating_point_v<T>) {
    const bool flushes = sizeof(T) == 4 && at.space == Space::global;
    result = float_result(instruction, flushes ? flushed(flushed(old) + flushed(b)) : old + b);
  } else {
    const auto operation = static_cast<Atomic>(instruction.variant >> 8);
    result = to_register(updated(operation, old, b, thread.get<T>(instruction.operands[3])));
  }
  std::memcpy(memory, &result, sizeof(T));
  thread.set(instruction.operands[0], old);
  Statistics& statistics = thread.grid->machine.statistics;
  ++(at.space == Space::shared ? statistics.shared_atomics : statistics.global_atomics);
}

void add_address(Decoder& decoder) {
  const Space space = decoder.add_address(decoder.take_space());
  decoder.instruction.variant |= static_cast<uint32_t>(space);
  decoder.instruction.may_switch = space <= Space::shared;
}

void take_ordering(Decoder& decoder) {
  decoder.take_any({"weak", "volatile", "relaxed", "acquire", "release", "acq_rel", "sc"});
  decoder.take_any({"cta", "gpu", "sys"});
}

const std::vector<syntax::Term>& take_values(Decoder& decoder, uint32_t count) {
  const bool braced = decoder.peek_operand().shape == syntax::Operand::vector;
  const auto& values = decoder.take_operand(braced ? syntax::Operand::vector : syntax::Operand::scalar);
  if (values.size() != count) decoder.refuse("wrong number of values");
  return values;
}

void decode_transfer(Decoder& decoder, bool loads) {
  take_ordering(decoder);
  decoder.take("nc");
  decoder.take_any({"ca", "cg", "cs", "lu", "cv", "wb", "wt"});
  const uint32_t count = decoder.take("v2") ? 2 : decoder.take("v4") ? 4 : 1;
  const Type type = decoder.take_type();
  decoder.require(type.kind != Type::predicate);
  if (!loads) add_address(decoder);
  for (const syntax::Term& value : take_values(decoder, count)) {
    decoder.add(loads ? decoder.destination(value) : decoder.source(value, type));
  }
  if (loads) add_address(decoder);
  decoder.instruction.execute = with_integer(type, [&]<class T>(T) -> Handler {
    if (loads) return count == 1 ? load<T, 1> : count == 2 ? load<T, 2> : load<T, 4>;
    using Bits = std::make_unsigned_t<T>;
    return count == 1 ? store<Bits, 1> : count == 2 ? store<Bits, 2> : store<Bits, 4>;
  });
}

void decode_atomic(Decoder& decoder) {
  Instruction& instruction = decoder.instruction;
  take_ordering(decoder);
  instruction.variant = decoder.take_one({"add", "min", "max", "and", "or", "xor", "exch", "cas", "inc", "dec"}) << 8;
  const auto operation = static_cast<Atomic>(instruction.variant >> 8);
  const Type type = instruction.type = decoder.take_type();
  decoder.require(type.is_float() ? operation == Atomic::add && type != kF16 : type.bits >= 16);
  decoder.opcode == "atom" ? decoder.add_destination() : decoder.add({sink_slot});
  add_address(decoder);
  decoder.add_sources(operation == Atomic::compare_exchange ? 2 : 1);
  instruction.execute = with_integer(type, []<class T>(T) -> Handler { return atomic<T>; });
  if (type.is_float()) instruction.execute = type == kF32 ? atomic<float> : atomic<double>;
}

}  // namespace

void decode_access(Decoder& decoder) {
  const std::string_view op = decoder.opcode;
  if (op == "ld" || op == "ldu" || op == "st") return decode_transfer(decoder, op != "st");
  if (op == "atom" || op == "red") return decode_atomic(decoder);
  if (op == "membar" || op == "fence") {
    if (!decoder.take("gl")) take_ordering(decoder);
    decoder.instruction.execute = [](Thread&, const Instruction&) {};
  } else if (op == "prefetch") {
    decoder.take_one({"L1", "L2"});
    decoder.add_address(decoder.take_space());
    decoder.instruction.execute = [](Thread&, const Instruction&) {};  // there is no cache, and it cannot fault
  }
}

}  // namespace simulator
