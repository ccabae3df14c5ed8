find_package(GTest REQUIRED)
include(GoogleTest)

if(SM5_CUDA)
  add_subdirectory(simulator)
endif()

add_subdirectory(devices)
add_subdirectory(kernels)
add_subdirectory(host/cli)
add_subdirectory(host/job)
add_subdirectory(host/cuda)
add_subdirectory(host/platform)
add_subdirectory(host/runtime)
