# Each misuse gives one error, which is its static_assert, and no warning.
set(syntax_check ${CMAKE_CXX_COMPILER} -std=c++17 -fsyntax-only -Wall -Wextra -I${PROJECT_SOURCE_DIR}/kernels/include)

function(expect_misuse name message parameters statement)
  set(source ${CMAKE_CURRENT_BINARY_DIR}/misuse/${name}.cpp)
  file(CONFIGURE OUTPUT ${source} CONTENT
       "#include <sm5/${header}>\nusing namespace sm5;\nvoid misuse(${parameters}) { ${statement}; }\n")
  add_test(NAME misuse.${name} COMMAND ${syntax_check} ${source})
  set_tests_properties(misuse.${name} PROPERTIES ENVIRONMENT LC_ALL=C
                       PASS_REGULAR_EXPRESSION "static assertion failed[^\n]*sm5: [^\n]*${message}"
                       FAIL_REGULAR_EXPRESSION "error:.*error:;warning:")
endfunction()

# No CUDA header is on the path here.
add_test(NAME hlsl.without_cuda COMMAND ${syntax_check} -Werror -Wshadow -Wpedantic -include
         ${CMAKE_CURRENT_LIST_DIR}/cases.cuh -xc++ ${PROJECT_SOURCE_DIR}/kernels/include/sm5/hlsl.cuh)

set(header hlsl.cuh)
set(writable "need a writable resource")
expect_misuse(read_only_raw ${writable} "ByteAddressBuffer b" "b.InterlockedAnd(0, 1u)")
expect_misuse(read_only_structured ${writable} "StructuredBuffer<uint> b, uint old" "InterlockedAdd(b[0], 1, old)")
expect_misuse(read_only_member ${writable} "StructuredBuffer<uint2> b" "InterlockedOr(b[0].x, 1)")
expect_misuse(read_only_typed ${writable} "Buffer<int> b" "InterlockedCompareStore(b[0], 1, 2)")
expect_misuse(const_variable ${writable} "const uint& x" "InterlockedXor(x, 1)")

set(integer "take int or uint")
expect_misuse(float_element ${integer} "RWStructuredBuffer<float> b" "InterlockedAdd(b[0], 1.0f)")
expect_misuse(float_value ${integer} "RWByteAddressBuffer b" "b.InterlockedMax(0, 1.0f)")
expect_misuse(float_compare ${integer} "RWBuffer<float> b, float old" "InterlockedCompareExchange(b[0], 1.0f, 2.0f, old)")
expect_misuse(vector_element ${integer} "RWBuffer<uint2> b" "InterlockedMin(b[0], 1)")
expect_misuse(wide_variable ${integer} "unsigned long long& x" "InterlockedAdd(x, 1)")
expect_misuse(narrow_variable ${integer} "short& x" "InterlockedAdd(x, 1)")
expect_misuse(double_exchange ${integer} "GroupShared<double, 2>& g, double old" "InterlockedExchange(g[0], 1.0, old)")

expect_misuse(float_original "original value needs a writable int" "uint& x, float old" "InterlockedAdd(x, 1, old)")
expect_misuse(literal_original "original value needs a variable" "uint& x" "InterlockedAdd(x, 1, 0)")
expect_misuse(read_only_store "can be stored to" "ByteAddressBuffer b" "b.Store(0, 1)")
expect_misuse(read_only_counter "has a counter" "StructuredBuffer<uint> b, uint* word" "b.with_counter(word)")
expect_misuse(const_memory "cannot view const memory" "const uint* words" "RWByteAddressBuffer(words, 4)")
expect_misuse(odd_structure "multiple of 4 bytes" "" "(void)sizeof(StructuredBuffer<short>)")
expect_misuse(odd_shared "multiple of 4 bytes" "" "(void)sizeof(GroupShared<char[6], 4>)")
expect_misuse(double_texel "typed resource holds" "double* values" "Buffer<double>(values, 4)")

if(SM5_CUDA)
  set(header launch.cuh)
  list(TRANSFORM CUDAToolkit_INCLUDE_DIRS PREPEND -isystem OUTPUT_VARIABLE cuda_includes)
  list(APPEND syntax_check ${cuda_includes})
  expect_misuse(launch_kind "another kind" "StructuredBuffer<uint> b" "Argument<ByteAddressBuffer>{b}")
  expect_misuse(launch_read_only "needs a writable" "ByteAddressBuffer b" "Argument<RWByteAddressBuffer>{b}")
  expect_misuse(launch_type "another of int" "Buffer<int> b" "Argument<Buffer<float>>{b}")
  expect_misuse(launch_stride "another stride" "StructuredBuffer<uint> b" "Argument<StructuredBuffer<uint2>>{b}")
  expect_misuse(launch_format "needs a format" "std::array<uint, 4>& words" "Argument<Buffer<uint>>{words}")
endif()
