find_package(GTest REQUIRED)
include(GoogleTest)

if(SM5_CUDA)
  add_subdirectory(simulator)
endif()
