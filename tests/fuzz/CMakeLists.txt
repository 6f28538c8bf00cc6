# A project of its own: it needs clang, and of fudo only the readers and what they call.
cmake_minimum_required(VERSION 3.22)
project(fudo_fuzz LANGUAGES C CXX)

set(ROOT ${PROJECT_SOURCE_DIR}/../..)
file(GLOB_RECURSE SOURCES CONFIGURE_DEPENDS ${ROOT}/host/*.c ${ROOT}/host/plain_rows.cpp)
list(FILTER SOURCES EXCLUDE REGEX "/host/(cli|ranks|io/arrays)/")
add_executable(fuzz_readers readers.c ${SOURCES})
target_include_directories(fuzz_readers PRIVATE ${ROOT}/include ${ROOT}/host ${ROOT}/device)
target_compile_definitions(fuzz_readers PRIVATE _GNU_SOURCE FUZZING FUDO_VERSION="fuzz")
set(CHECKS -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all -fopenmp)
target_compile_options(fuzz_readers PRIVATE $<IF:$<COMPILE_LANGUAGE:C>,-std=c11,-std=c++17> -O1 -g -Wno-pass-failed ${CHECKS})
target_link_options(fuzz_readers PRIVATE ${CHECKS} -no-pie -Wl,--unresolved-symbols=ignore-all)
target_link_libraries(fuzz_readers PRIVATE cgns yaml jansson z m)
