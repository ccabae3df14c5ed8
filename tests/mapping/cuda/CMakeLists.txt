sm5_add_test(emit_test SOURCES emit_test.cpp reference_test.cpp LIBRARIES sm5_mapping)
