cmake_minimum_required(VERSION 3.22)
project(fudo VERSION 0.1.0 DESCRIPTION "A numerical wind tunnel" LANGUAGES C CXX)

set(FUDO_GPU auto CACHE STRING "auto (CUDA if nvcc is found), cuda, emulated or none")
set(FUDO_CUDA_ARCHITECTURES "$ENV{FUDO_CUDA_ARCHITECTURES}" CACHE STRING "Such as 86;90; empty for all that the toolkit knows")
set(FUDO_MPI auto CACHE STRING "auto (if MPI and METIS are found), ON or OFF")
set(FUDO_CAD auto CACHE STRING "STEP and IGES: auto (if OpenCASCADE is found), ON or OFF")
set(FUDO_CPU_FLAGS -march=native CACHE STRING "Which CPU to build for")
option(FUDO_SIMD "Explicit SIMD; off only to measure what it gains" ON)
option(FUDO_STRICT "Warnings are errors" $ENV{FUDO_STRICT})
set(FUDO_SANITIZE "" CACHE STRING "What -fsanitize the host's code gets")
option(FUDO_TESTS "Build the tests" OFF)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
foreach(language C CXX CUDA)
  set(CMAKE_${language}_VISIBILITY_PRESET hidden)
endforeach()

find_package(OpenMP REQUIRED COMPONENTS C CXX)
find_package(Threads REQUIRED)
find_package(PNG REQUIRED)
find_package(ZLIB REQUIRED)

# Sets NAME_HEADERS and, unless the library is "", NAME_LIBRARY.
function(find_required name header library package)
  find_path(${name}_HEADERS ${header})
  if(library)
    find_library(${name}_LIBRARY ${library})
  endif()
  if(NOT ${name}_HEADERS)
    message(FATAL_ERROR "The header ${header} is missing; on Debian or Ubuntu, install ${package}")
  elseif(library AND NOT ${name}_LIBRARY)
    message(FATAL_ERROR "lib${library} is missing; on Debian or Ubuntu, install ${package}")
  endif()
  include_directories(SYSTEM ${${name}_HEADERS})
endfunction()

find_required(CGNS cgnslib.h cgns libcgns-dev)
find_required(YAML yaml.h yaml libyaml-dev)
find_required(JANSSON jansson.h jansson libjansson-dev)
find_required(VORO voro++/voro++.hh voro++ voro++-dev)
find_required(RANDOM123 Random123/philox.h "" librandom123-dev)

# Before any target is made, since each takes its CUDA_ARCHITECTURES then.
set(GPU ${FUDO_GPU})
if(GPU MATCHES "^(auto|cuda)$")
  include(cmake/cuda.cmake)
endif()
message(STATUS "GPU kernels: ${GPU}")

set(WARNINGS -Wall -Wextra -Wshadow $<$<BOOL:${FUDO_STRICT}>:-Werror>)

file(GLOB_RECURSE HOST_SOURCES CONFIGURE_DEPENDS host/*.c host/*.cpp)
list(FILTER HOST_SOURCES EXCLUDE REGEX "/host/(cli|ranks|io/cad)/[^/]*$")
add_library(fudo_library STATIC ${HOST_SOURCES})
set_target_properties(fudo_library PROPERTIES OUTPUT_NAME fudo)
target_include_directories(fudo_library PUBLIC include PRIVATE host device)
target_compile_definitions(fudo_library PUBLIC _GNU_SOURCE PRIVATE FUDO_VERSION="${PROJECT_VERSION}")
# Without fused multiply-adds, every CPU makes the same mesh.
target_compile_options(fudo_library PRIVATE ${WARNINGS} ${FUDO_CPU_FLAGS} -fno-math-errno -ffp-contract=off)
target_link_libraries(fudo_library PUBLIC OpenMP::OpenMP_C Threads::Threads PNG::PNG ZLIB::ZLIB
                      ${CGNS_LIBRARY} ${YAML_LIBRARY} ${JANSSON_LIBRARY} ${VORO_LIBRARY} ${CMAKE_DL_LIBS} m)

if(CMAKE_SYSTEM_PROCESSOR STREQUAL x86_64)
  set_source_files_properties(host/jobs/api.c PROPERTIES COMPILE_OPTIONS -march=x86-64)
endif()
if(FUDO_SANITIZE)
  target_compile_options(fudo_library PUBLIC -g -fsanitize=${FUDO_SANITIZE} -fno-sanitize-recover=all)
  target_link_options(fudo_library PUBLIC -fsanitize=${FUDO_SANITIZE})
endif()

include(device/kernels.cmake)
include(cmake/ranks.cmake)

# The same objects for other programs. Only what fudo.h declares is visible.
file(CONFIGURE OUTPUT empty.c CONTENT "")
add_library(fudo_shared SHARED ${PROJECT_BINARY_DIR}/empty.c)
set_target_properties(fudo_shared PROPERTIES OUTPUT_NAME fudo EXPORT_NAME fudo VERSION ${PROJECT_VERSION} SOVERSION 0)
target_link_libraries(fudo_shared PRIVATE -Wl,--whole-archive fudo_library -Wl,--no-whole-archive)

add_executable(fudo host/cli/main.c)
target_compile_options(fudo PRIVATE ${WARNINGS})
target_link_libraries(fudo PRIVATE fudo_library)

include(cmake/install.cmake)
include(cmake/cad.cmake)

if(FUDO_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
