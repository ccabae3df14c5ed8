// The checks on one instruction. Each relies on those above it.
#pragma once

#include "mapping/validate/declarations.hpp"
#include "mapping/validate/site.hpp"

namespace sm5::detail {

// The stage and the model have the instruction, in the form that its flags ask for.
void check_opcode(const Site& site);

// Each operand is a declared register, indexed and swizzled as its role allows.
void check_operands(const Site& site, const DeclarationChecker& declared);

// A load, store, query, atomic or sample suits the t#, u# or g# that it names.
void check_access(const Site& site);

// Notes what the instruction does with each resource.
void record_usage(const Site& site, Declarations& declarations);

}  // namespace sm5::detail
