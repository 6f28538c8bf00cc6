# Finds nvcc, and chooses the GPUs to build for. Sets GPU to cuda, or to none if FUDO_GPU is auto
# and no toolkit will do.
set(OLDEST_CUDA 11.8)

# A search that finds nothing is not cached, so an nvcc that is installed later is found.
if(NOT CMAKE_CUDA_COMPILER)
  unset(CMAKE_CUDA_COMPILER CACHE)
  find_program(NVCC NAMES $ENV{CUDACXX} nvcc PATHS ENV CUDA_PATH /usr/local/cuda PATH_SUFFIXES bin NO_CACHE)
else()
  set(NVCC ${CMAKE_CUDA_COMPILER})
endif()
if(NOT NVCC)
  if(GPU STREQUAL "cuda")
    message(FATAL_ERROR "FUDO_GPU=cuda needs nvcc, of CUDA ${OLDEST_CUDA} or later")
  endif()
  set(GPU none)
  return()
endif()

execute_process(COMMAND ${NVCC} --version OUTPUT_VARIABLE banner)
string(REGEX MATCH "release ([0-9.]+)" banner "${banner}")
if(NOT CMAKE_MATCH_1 VERSION_GREATER_EQUAL OLDEST_CUDA)
  set(reason "${NVCC} is CUDA ${CMAKE_MATCH_1}, and fudo needs ${OLDEST_CUDA} or later")
  if(GPU STREQUAL "cuda")
    message(FATAL_ERROR "${reason}")
  endif()
  message(WARNING "${reason}; it is built for the CPU alone")
  set(GPU none)
  return()
endif()
set(CMAKE_CUDA_COMPILER ${NVCC} CACHE FILEPATH "nvcc")

# Volta to Blackwell. A card also runs the code of an earlier minor version, as sm_103 does sm_100's.
execute_process(COMMAND ${NVCC} --list-gpu-code OUTPUT_VARIABLE known)
string(REGEX MATCHALL "sm_(70|75|80|86|89|90|100|120)\n" known "${known}")
string(REGEX MATCHALL "[0-9]+" generations "${known}")
if(FUDO_CUDA_ARCHITECTURES)
  set(generations ${FUDO_CUDA_ARCHITECTURES})
endif()
list(SORT generations COMPARE NATURAL)
list(GET generations 0 oldest)
list(GET generations -1 newest)
list(JOIN generations ",sm_" machine_code)

# The kernels use nothing that the oldest lacks, so its PTX serves for all machine code, which halves
# the build. The newest's PTX is for cards to come. CMAKE_CUDA_ARCHITECTURES cannot say this, but
# holds in its place if it is given.
if(NOT CMAKE_CUDA_ARCHITECTURES AND NOT DEFINED ENV{CUDAARCHS})
  set(CMAKE_CUDA_ARCHITECTURES OFF CACHE STRING "OFF leaves them to FUDO_CUDA_ARCHITECTURES")
endif()
enable_language(CUDA)
if(NOT CMAKE_CUDA_ARCHITECTURES)
  set(CUDA_CODE "-gencode=arch=compute_${oldest},code=[sm_${machine_code}]"
                -gencode=arch=compute_${newest},code=compute_${newest})
endif()
find_package(CUDAToolkit REQUIRED)
set(CMAKE_CUDA_STANDARD 17)
set(GPU cuda)
