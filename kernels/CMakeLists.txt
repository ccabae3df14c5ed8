add_library(sm5_kernels INTERFACE)
add_library(sm5::kernels ALIAS sm5_kernels)
target_include_directories(sm5_kernels INTERFACE $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
target_compile_features(sm5_kernels INTERFACE cxx_std_17)
