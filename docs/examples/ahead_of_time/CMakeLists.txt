# cmake -S . -B build && cmake --build build && build/ahead_of_time_example
cmake_minimum_required(VERSION 3.25)
project(ahead_of_time_example LANGUAGES CXX CUDA)

if(NOT TARGET sm5::command)
  find_package(sm5 QUIET COMPONENTS kernels)
endif()
if(NOT TARGET sm5::command)
  add_subdirectory(../../.. sm5 EXCLUDE_FROM_ALL)
endif()

add_executable(ahead_of_time_example main.cpp)
sm5_add_shader(ahead_of_time_example ../histogram/histogram.dxbc)
