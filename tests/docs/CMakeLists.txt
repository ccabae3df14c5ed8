# The manual's examples, built as a user would build them, and run.
set(examples ${PROJECT_SOURCE_DIR}/docs/examples)

add_executable(library_example ${examples}/library/histogram.cpp)
set_target_properties(library_example PROPERTIES CXX_STANDARD 17)
target_link_libraries(library_example PRIVATE sm5::sm5)
add_test(NAME docs.library COMMAND library_example ${examples}/histogram/histogram.dxbc)
set_tests_properties(docs.library PROPERTIES PASS_REGULAR_EXPRESSION "^1 2 0 0 0 0 0 0 0 0 0 0 0 0 0 1 ")
