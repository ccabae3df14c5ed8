# Highway is used as headers alone, but for MSVC, which needs its library to ask the processor what it has.
find_package(hwy 1.0 CONFIG REQUIRED GLOBAL)
target_include_directories(sm5_host SYSTEM PRIVATE $<TARGET_PROPERTY:hwy::hwy,INTERFACE_INCLUDE_DIRECTORIES>)
find_package(Threads REQUIRED GLOBAL)
target_link_libraries(sm5_host PRIVATE Threads::Threads $<$<BOOL:${MSVC}>:hwy::hwy>)

set(steps steps/arithmetic.cpp steps/atomic.cpp steps/filtering.cpp steps/memory.cpp
          steps/ranges.cpp steps/sampling.cpp steps/texel.cpp)
target_sources(sm5_host PRIVATE
  compiler/access.cpp
  compiler/coalesce.cpp
  compiler/flatten.cpp
  compiler/graph_builder.cpp
  compiler/loop_exits.cpp
  compiler/lower_arithmetic.cpp
  compiler/lower_control.cpp
  compiler/lower_memory.cpp
  compiler/lower_textures.cpp
  compiler/lowering.cpp
  compiler/schedule.cpp
  compiler/uniformity.cpp
  compiler/variable_rows.cpp
  compiler/variables.cpp
  cpu_backend.cpp
  executor.cpp
  instruction_sets.cpp
  reductions.cpp
  thread_pool.cpp
  workspace.cpp
  ${steps}
)
set_source_files_properties(${steps} TARGET_DIRECTORY sm5_host PROPERTIES SKIP_PRECOMPILE_HEADERS ON)
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  # Or else -fPIC keeps its small functions from being inlined.
  set_source_files_properties(executor.cpp TARGET_DIRECTORY sm5_host PROPERTIES COMPILE_OPTIONS -fno-semantic-interposition
                              SKIP_PRECOMPILE_HEADERS ON)
endif()
if(SM5_FUZZ)
  # Their branches follow the data and not the input's form, and tracing them is slow.
  set_source_files_properties(${steps} TARGET_DIRECTORY sm5_host PROPERTIES COMPILE_OPTIONS -fno-sanitize=fuzzer-no-link)
elseif(NOT MSVC)
  # The first two change no result, and the loops do not vectorise without them.
  set_source_files_properties(${steps} TARGET_DIRECTORY sm5_host PROPERTIES
                              COMPILE_OPTIONS "-fno-math-errno;-fno-trapping-math;-O3")
  if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
    # Interleaves the vectors of a long series, whose chains of results the processor cannot overlap by itself.
    set_property(SOURCE steps/arithmetic.cpp TARGET_DIRECTORY sm5_host APPEND PROPERTY COMPILE_OPTIONS
                 -fschedule-insns -fsched-pressure)
  endif()
endif()

if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64)$")
  find_package(asmjit CONFIG GLOBAL)
endif()
if(asmjit_FOUND)
  target_sources(sm5_host PRIVATE native/arithmetic.cpp native/avx2.cpp native/avx512.cpp native/memory.cpp
                                  native/runs.cpp native/writer.cpp)
  target_link_libraries(sm5_host PRIVATE asmjit::asmjit)
else()
  message(STATUS "sm5: without AsmJit on x86-64, the CPU device only interprets, which is slower")
  target_sources(sm5_host PRIVATE native/absent.cpp)
endif()
