find_required(CMOCKA cmocka.h cmocka libcmocka-dev)
add_subdirectory(orders)
file(GLOB UNIT_TESTS CONFIGURE_DEPENDS unit/test_*.c)
foreach(source ${UNIT_TESTS})
  get_filename_component(name ${source} NAME_WE)
  add_executable(${name} ${source})
  target_include_directories(${name} PRIVATE ../host ../device)
  target_compile_options(${name} PRIVATE ${WARNINGS})
  target_link_libraries(${name} PRIVATE fudo_library ${CMOCKA_LIBRARY})
  add_test(NAME ${name} COMMAND ${name} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
endforeach()
add_subdirectory(numerics)

# Only compiled here, for the warnings and the linter. Each has a project of its own.
add_library(outlying OBJECT fuzz/readers.c ../examples/polar.c)
target_include_directories(outlying PRIVATE ../include ../host ../device)
target_compile_definitions(outlying PRIVATE _GNU_SOURCE)
target_compile_options(outlying PRIVATE ${WARNINGS})

# The command as a build without MPI has it: the linker takes the stand-in before the library's own.
add_executable(fudo_without_mpi ../host/cli/main.c ../host/ranks/alone.c)
target_include_directories(fudo_without_mpi PRIVATE ../host ../device)
target_link_libraries(fudo_without_mpi PRIVATE fudo_library)
