file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_executable(orchard_cli ${sources})
set_target_properties(orchard_cli PROPERTIES OUTPUT_NAME orchard)
target_include_directories(orchard_cli PRIVATE ${PROJECT_SOURCE_DIR}/hosts)
target_compile_definitions(orchard_cli PRIVATE ORCHARD_VERSION="${PROJECT_VERSION}")
orchard_compile_by_folder(orchard_cli)
orchard_optimise_lightly(orchard_cli)
target_link_libraries(orchard_cli PRIVATE
  orchard_export orchard_platform_program orchard_playback_engine orchard_remote orchard_studio_server
  CLI11::CLI11 fmt::fmt  PkgConfig::kissfft PkgConfig::png)
add_dependencies(orchard_cli orchard_plugins)

# The man page and the completions come from the program's own options.
if(NOT CMAKE_CROSSCOMPILING AND NOT ORCHARD_SANITIZE)
  set(kinds man bash zsh fish)
  set(files man/man1/orchard.1 bash-completion/completions/orchard zsh/vendor-completions/_orchard
            fish/vendor_completions.d/orchard.fish)
  foreach(kind file IN ZIP_LISTS kinds files)
    cmake_path(GET file PARENT_PATH folder)
    set(made ${PROJECT_BINARY_DIR}/share/${file})
    file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/share/${folder})
    add_custom_command(TARGET orchard_cli POST_BUILD COMMAND orchard_cli --generate ${kind} > ${made}
                       BYPRODUCTS ${made} VERBATIM)
    install(FILES ${made} DESTINATION ${CMAKE_INSTALL_DATADIR}/${folder})
  endforeach()
endif()
