sm5_add_test(cpu_test SOURCES plan_test.cpp threads_test.cpp LIBRARIES sm5)
