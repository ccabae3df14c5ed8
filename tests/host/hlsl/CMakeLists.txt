sm5_add_test(hlsl_source_test SOURCES compile_test.cpp LIBRARIES sm5)
