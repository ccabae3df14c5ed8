sm5_add_test(platform_test SOURCES files_test.cpp LIBRARIES sm5_host)
