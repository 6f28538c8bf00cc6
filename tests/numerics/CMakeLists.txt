# The kernels' numerics, on one lane in double precision, so that a Real is a double.
set(KERNEL_HEADERS ${PROJECT_SOURCE_DIR}/device ${PROJECT_SOURCE_DIR}/host)

file(GLOB NUMERICS_TESTS CONFIGURE_DEPENDS test_*.cpp)
foreach(source ${NUMERICS_TESTS})
  get_filename_component(name ${source} NAME_WE)
  add_executable(${name} ${source})
  target_include_directories(${name} PRIVATE ${KERNEL_HEADERS})
  target_compile_definitions(${name} PRIVATE BUILD=numerics REAL=double ONE_LANE)
  target_compile_options(${name} PRIVATE ${WARNINGS} -O1)
  target_link_libraries(${name} PRIVATE ${CMOCKA_LIBRARY} OpenMP::OpenMP_CXX)
  add_test(NAME ${name} COMMAND ${name})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT OMP_NUM_THREADS=1)
endforeach()

# Each of these passes if the compiler refuses the statement for the given reason.
list(TRANSFORM KERNEL_HEADERS PREPEND -I OUTPUT_VARIABLE KERNEL_INCLUDES)
function(must_not_compile name statement reason)
  foreach(lanes ONE_LANE SIMD_LANES)
    add_test(NAME ${name}.${lanes}
             COMMAND ${CMAKE_CXX_COMPILER} -std=c++17 -fsyntax-only ${KERNEL_INCLUDES} -DBUILD=numerics
                     -DREAL=float -D${lanes} "-DSTATEMENT=${statement}" ${CMAKE_CURRENT_SOURCE_DIR}/bad_row.cc)
    set_tests_properties(${name}.${lanes} PROPERTIES PASS_REGULAR_EXPRESSION "static.assert.* failed.*${reason}")
  endforeach()
endfunction()

must_not_compile(a_row_of_five_is_not_loaded "load_row(rows, 0, five)" "multiple of 4")
must_not_compile(a_row_of_five_is_not_stored "store_row(rows, 0, five)" "multiple of 4")
must_not_compile(a_row_of_five_is_not_gathered "gather_row(rows, index, five)" "multiple of 4")
must_not_compile(eight_are_not_stored_in_a_row_of_four "store_row<4>(rows, 0, eight)" "wider than the row")
must_not_compile(rows_of_twelve_are_not_summed "RowSums<12> sums" "rows of 4, 8 or 16")
