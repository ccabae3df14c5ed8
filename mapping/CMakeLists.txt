add_library(sm5_mapping STATIC
  bytecode/byte_view.cpp
  bytecode/checksum.cpp
  bytecode/container.cpp
  bytecode/decode.cpp
  bytecode/encode.cpp
  bytecode/rdef.cpp
  cuda/emit.cpp
  cuda/emit_arithmetic.cpp
  cuda/emit_control.cpp
  cuda/emit_memory.cpp
  cuda/kernel_body.cpp
  error.cpp
  form.cpp
  instruction.cpp
  instruction_set.cpp
  listing/assemble.cpp
  listing/implied_declarations.cpp
  listing/literals.cpp
  listing/parse.cpp
  listing/parse_operand.cpp
  listing/print.cpp
  listing/scanner.cpp
  program.cpp
  read.cpp
  registers.cpp
  scalarize.cpp
  unsupported.cpp
  validate/declarations.cpp
  validate/resources.cpp
  validate/site.cpp
  validate/validate.cpp
)
sm5_configure_target(sm5_mapping)
target_include_directories(sm5_mapping PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
target_link_libraries(sm5_mapping PUBLIC sm5_kernels PRIVATE fmt::fmt)
