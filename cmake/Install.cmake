# cmake --install, find_package(Orchard), pkg-config and the .deb.

include(CMakePackageConfigHelpers)

set(orchard_cmake_dir ${CMAKE_INSTALL_LIBDIR}/cmake/Orchard)
install(TARGETS orchard EXPORT Orchard)
install(EXPORT Orchard NAMESPACE Orchard:: FILE OrchardTargets.cmake DESTINATION ${orchard_cmake_dir})
write_basic_package_version_file(OrchardConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/OrchardConfig.cmake ${PROJECT_BINARY_DIR}/OrchardConfigVersion.cmake
        DESTINATION ${orchard_cmake_dir})

# The .pc file finds the prefix from its own place, so any --prefix works.
file(RELATIVE_PATH orchard_pc_to_prefix ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_PREFIX})
configure_file(cmake/orchard.pc.in orchard.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/orchard.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

install(DIRECTORY include/orchard TYPE INCLUDE)
install(DIRECTORY library DESTINATION ${CMAKE_INSTALL_DATADIR}/orchard)
install(FILES docs/patch.schema.json DESTINATION ${CMAKE_INSTALL_DATADIR}/orchard)
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/orchard)
install(FILES README.md DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/orchard)
install(FILES LICENSE DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/orchard RENAME copyright)
if(ORCHARD_CLI)
  install(TARGETS orchard_cli)
endif()

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_NAME orchard)
  set(CPACK_PACKAGE_CONTACT "The Orchard project")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION sound)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA
      ${PROJECT_SOURCE_DIR}/cmake/deb/prerm ${PROJECT_SOURCE_DIR}/cmake/deb/triggers)
  # Csound is loaded at run time, so no tool would find it; the public headers use tl::expected.
  set(CPACK_DEBIAN_PACKAGE_DEPENDS "libcsound64-6.0 (>= 1:6.18), libexpected-dev")
  if(TARGET orchard_python)
    string(APPEND CPACK_DEBIAN_PACKAGE_DEPENDS ", python3 (>= 3.11), python3-numpy")
  endif()
  if(TARGET orchard_studio)
    set(CPACK_DEBIAN_PACKAGE_RECOMMENDS xdg-utils)
  endif()
  include(CPack)
endif()
