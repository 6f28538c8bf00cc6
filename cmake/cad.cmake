# The module that reads STEP and IGES. fudo finds it beside itself, or in the library folder.
if(FUDO_CAD)
  find_path(OCCT_HEADERS STEPCAFControl_Reader.hxx PATH_SUFFIXES opencascade)
endif()

if(FUDO_CAD AND OCCT_HEADERS)
  add_library(fudo_cad MODULE host/io/cad/opencascade.cpp host/io/cad/face_grid.cpp)
  target_include_directories(fudo_cad PRIVATE host)
  target_include_directories(fudo_cad SYSTEM PRIVATE ${OCCT_HEADERS})
  target_compile_options(fudo_cad PRIVATE ${WARNINGS})
  # Release 7.8 renamed the translators.
  foreach(names "TKDESTEP;TKXDESTEP" "TKDESTEP;TKSTEP" "TKDESTEP;TKSTEPBase" "TKDEIGES;TKXDEIGES" "TKDEIGES;TKIGES"
          TKXSBase TKXCAF TKLCAF TKMesh TKTopAlgo TKBRep TKG3d TKMath TKernel)
    find_library(found NAMES ${names} NO_CACHE REQUIRED)
    target_link_libraries(fudo_cad PRIVATE ${found})
    unset(found)
  endforeach()
  install(TARGETS fudo_cad LIBRARY DESTINATION ${CMAKE_INSTALL_LIBDIR})
  message(STATUS "CAD: OpenCASCADE")
elseif(FUDO_CAD AND NOT FUDO_CAD STREQUAL "auto")
  message(FATAL_ERROR "FUDO_CAD needs OpenCASCADE: libocct-data-exchange-dev")
else()
  message(STATUS "CAD: none")
endif()

file(RELATIVE_PATH TO_LIBRARIES ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
set_target_properties(fudo PROPERTIES BUILD_RPATH $ORIGIN INSTALL_RPATH $ORIGIN/${TO_LIBRARIES})
set_target_properties(fudo_shared PROPERTIES BUILD_RPATH $ORIGIN INSTALL_RPATH $ORIGIN)
