# Another project, which takes sm5 in the way that WAY names.
cmake_minimum_required(VERSION 3.25)
project(consumer LANGUAGES CXX)

if(WAY STREQUAL "package")
  find_package(sm5 0.1 REQUIRED)
elseif(WAY STREQUAL "subdirectory")
  add_subdirectory(${SM5_SOURCE} _deps/sm5-build EXCLUDE_FROM_ALL)
else()
  include(FetchContent)
  FetchContent_Declare(sm5 GIT_REPOSITORY file://${SM5_SOURCE} GIT_TAG main)
  FetchContent_MakeAvailable(sm5)
endif()
if(TARGET sm5_test_headers)
  message(FATAL_ERROR "sm5 has brought its tests along")
endif()

add_executable(histogram ${EXAMPLES}/library/histogram.cpp)
target_link_libraries(histogram PRIVATE sm5::sm5)

# Emulators often keep a back end in a plug-in.
add_library(plug_in SHARED ${EXAMPLES}/library/histogram.cpp)
target_link_libraries(plug_in PRIVATE sm5::sm5)

if(CMAKE_CUDA_COMPILER)
  enable_language(CUDA)
  add_executable(hand_written ${EXAMPLES}/hand_written/histogram.cu)
  target_link_libraries(hand_written PRIVATE sm5::kernels)
  add_subdirectory(${EXAMPLES}/ahead_of_time ahead_of_time)
endif()
