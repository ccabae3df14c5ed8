# What every target built from this tree shares: root-relative includes, warnings, and exact floating point.
function(sm5_configure_target target)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR})
  if(MSVC)
    set(flags /W3 /fp:precise /utf-8)
  else()
    # Contracting a * b + c would change results.
    set(flags -Wall -Wextra -Wshadow -Wno-missing-field-initializers -ffp-contract=off)
  endif()
  if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
    # GCC 12 sees overlaps in "text" + std::string (its bug 105329). The second lets ccache see a precompiled header.
    list(APPEND flags -Wno-restrict -fpch-preprocess)
  elseif(CMAKE_CXX_COMPILER_ID STREQUAL Clang AND SM5_PRECOMPILE)
    list(APPEND flags "SHELL:-Xclang -fno-pch-timestamp")
  endif()
  list(TRANSFORM flags REPLACE ".+" "$<$<COMPILE_LANGUAGE:CXX>:\\0>")
  target_compile_options(${target} PRIVATE ${flags})
  set_target_properties(${target} PROPERTIES COMPILE_WARNING_AS_ERROR ${SM5_WARNINGS_AS_ERRORS})
endfunction()

# Reading the standard headers is most of the time that a file takes to compile.
function(sm5_precompile_headers target)
  if(NOT SM5_PRECOMPILE)
    return()
  endif()
  set(headers algorithm array chrono filesystem fstream functional map memory optional set span string variant vector
              fmt/format.h ${ARGN})
  list(TRANSFORM headers REPLACE ".+" "$<$<COMPILE_LANGUAGE:CXX>:<\\0$<ANGLE-R>>")
  target_precompile_headers(${target} PRIVATE ${headers})
endfunction()

# Tests are large and quick to run, so compile time matters more than their speed.
function(sm5_configure_test_target target)
  sm5_configure_target(${target})
  target_compile_definitions(${target} PRIVATE SM5_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  # Programs and libraries can share a precompiled header only if both are -fPIC.
  target_compile_options(${target} PRIVATE "$<$<COMPILE_LANG_AND_ID:CXX,GNU,Clang>:-O0;-fPIC>")
  if(SM5_PRECOMPILE AND NOT target STREQUAL sm5_test_headers)
    target_precompile_headers(${target} REUSE_FROM sm5_test_headers)
  endif()
endfunction()

# sm5_add_test(name SOURCES ... LIBRARIES ...): a GoogleTest program whose cases CTest lists as name.Suite.Case.
function(sm5_add_test name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;LIBRARIES")
  add_executable(${name} ${arg_SOURCES})
  sm5_configure_test_target(${name})
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/bin)
  target_link_libraries(${name} PRIVATE ${arg_LIBRARIES} fmt::fmt GTest::gmock GTest::gtest_main)
  gtest_discover_tests(${name} TEST_PREFIX ${name}. DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60 NO_PRETTY_VALUES
                       PROPERTIES TIMEOUT 600 ENVIRONMENT SM5_CACHE_DIR=${PROJECT_BINARY_DIR}/tests/kernel-cache)
endfunction()
