find_package(GTest REQUIRED)
include(GoogleTest)

if(SM5_CUDA)
  add_subdirectory(simulator)
endif()

add_subdirectory(devices)
add_subdirectory(kernels)
add_subdirectory(host/cli)
add_subdirectory(host/job)
