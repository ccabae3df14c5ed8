# What every target built from this tree shares: root-relative includes, warnings, and exact floating point.
function(sm5_configure_target target)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR})
  if(MSVC)
    set(flags /W3 /fp:precise /utf-8)
  else()
    # Contracting a * b + c would change results.
    set(flags -Wall -Wextra -Wshadow -Wno-missing-field-initializers -ffp-contract=off)
  endif()
  target_compile_options(${target} PRIVATE "$<$<COMPILE_LANGUAGE:CXX>:${flags}>")
  set_target_properties(${target} PROPERTIES COMPILE_WARNING_AS_ERROR ${SM5_WARNINGS_AS_ERRORS})
endfunction()

# sm5_add_test(name SOURCES ... LIBRARIES ...): a GoogleTest program whose cases CTest lists as name.Suite.Case.
function(sm5_add_test name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;LIBRARIES")
  add_executable(${name} ${arg_SOURCES})
  sm5_configure_target(${name})
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/bin)
  target_compile_definitions(${name} PRIVATE SM5_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  # Tests are large and quick to run, so compile time matters more than their speed.
  target_compile_options(${name} PRIVATE "$<$<COMPILE_LANG_AND_ID:CXX,GNU,Clang>:-O0>")
  target_link_libraries(${name} PRIVATE ${arg_LIBRARIES} fmt::fmt GTest::gmock GTest::gtest_main)
  gtest_discover_tests(${name} TEST_PREFIX ${name}. DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60 NO_PRETTY_VALUES
                       PROPERTIES TIMEOUT 600 ENVIRONMENT SM5_CACHE_DIR=${PROJECT_BINARY_DIR}/tests/kernel-cache)
endfunction()
