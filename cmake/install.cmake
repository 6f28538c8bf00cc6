# What `cmake --install` and the Debian package hold.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

add_custom_command(TARGET fudo POST_BUILD COMMAND fudo help man > fudo.1 COMMAND fudo help bash > fudo.bash
                   COMMAND fudo help zsh > _fudo COMMAND fudo help fish > fudo.fish
                   BYPRODUCTS fudo.1 fudo.bash _fudo fudo.fish)
install(TARGETS fudo)
install(TARGETS fudo_shared EXPORT fudo INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY include/fudo TYPE INCLUDE)
install(FILES ${PROJECT_BINARY_DIR}/fudo.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES ${PROJECT_BINARY_DIR}/fudo.bash RENAME fudo
        DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
install(FILES ${PROJECT_BINARY_DIR}/_fudo DESTINATION ${CMAKE_INSTALL_DATADIR}/zsh/site-functions)
install(FILES ${PROJECT_BINARY_DIR}/fudo.fish DESTINATION ${CMAKE_INSTALL_DATADIR}/fish/vendor_completions.d)
install(FILES README.md TYPE DOC)
install(DIRECTORY docs examples meshes TYPE DOC PATTERN __pycache__ EXCLUDE)

set(PACKAGE_FOLDER ${CMAKE_INSTALL_LIBDIR}/cmake/fudo)
install(EXPORT fudo NAMESPACE fudo:: FILE fudo-config.cmake DESTINATION ${PACKAGE_FOLDER})
write_basic_package_version_file(fudo-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/fudo-config-version.cmake DESTINATION ${PACKAGE_FOLDER})

# From the file's own place, so that it holds under any prefix.
file(RELATIVE_PATH TO_HEADERS ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(cmake/fudo.pc.in fudo.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/fudo.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The fudo project")
set(CPACK_PACKAGE_DESCRIPTION "Forces, pressures and fields for wings, cars, bridge decks and PIV planes.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
include(CPack)
