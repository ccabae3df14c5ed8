# Every .cu file embeds uncompressed PTX for sm_75, so that one object serves both the simulator and a GPU.
string(APPEND CMAKE_CUDA_FLAGS " --no-compress")
if(NOT CMAKE_CUDA_ARCHITECTURES MATCHES "(^|;)75(-virtual)?(;|$)")
  string(APPEND CMAKE_CUDA_FLAGS " --generate-code=arch=compute_75,code=compute_75")
endif()
