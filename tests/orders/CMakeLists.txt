add_executable(test_orders main.c meshes.c compressible.c viscous.c incompressible.c ogrid.c piv.c)
target_include_directories(test_orders PRIVATE ../../host ../../device)
target_compile_options(test_orders PRIVATE ${WARNINGS})
target_link_libraries(test_orders PRIVATE fudo_library ${CMOCKA_LIBRARY})

# They run on the CPU alone, so the emulated GPU's build would only repeat them.
if(NOT FUDO_GPU STREQUAL "emulated")
  add_test(NAME test_orders COMMAND test_orders)
endif()
