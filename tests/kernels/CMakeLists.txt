# Each header compiles alone as C++17: the host compiler's verdict is the build's, and NVRTC's is a test.
set(root ${PROJECT_SOURCE_DIR}/kernels/include)
file(GLOB_RECURSE headers CONFIGURE_DEPENDS RELATIVE ${root} ${root}/*.cuh ${root}/*.hpp)

add_library(sm5_kernel_headers_alone OBJECT)
sm5_configure_target(sm5_kernel_headers_alone)
set_target_properties(sm5_kernel_headers_alone PROPERTIES CXX_STANDARD 17)
target_link_libraries(sm5_kernel_headers_alone PRIVATE sm5_kernels)
foreach(header IN LISTS headers)
  set(source ${CMAKE_CURRENT_BINARY_DIR}/${header}.cpp)
  file(CONFIGURE OUTPUT ${source} CONTENT "#include <${header}>\n")
  target_sources(sm5_kernel_headers_alone PRIVATE ${source})
endforeach()

if(SM5_CUDA)
  sm5_add_test(kernels_test SOURCES headers_test.cpp LIBRARIES CUDA::nvrtc)
endif()
