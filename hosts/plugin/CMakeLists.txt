# The generic binaries that `orchard export` starts from. Without a document on its end, the LADSPA
# one stands in for csLADSPA, and so has its name.
add_library(orchard_plugin_host OBJECT shared.cpp)
target_include_directories(orchard_plugin_host PUBLIC ${PROJECT_SOURCE_DIR}/hosts)
target_link_libraries(orchard_plugin_host PUBLIC orchard_export ${CMAKE_DL_LIBS})
add_library(orchard_plugin_ports OBJECT port_plugin.cpp)
target_link_libraries(orchard_plugin_ports PUBLIC orchard_plugin_host)
add_custom_target(orchard_plugins)

function(orchard_plugin_format format file headers)
  set(target orchard_${format})
  add_library(${target} MODULE ${ARGN})
  target_link_libraries(${target} PRIVATE orchard_plugin_host ${headers})
  target_compile_definitions(${target} PRIVATE ORCHARD_VERSION="${PROJECT_VERSION}")
  # The old kind of search path also serves the libraries that --bundle-csound's libraries need.
  target_link_options(${target} PRIVATE LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map
                      LINKER:--disable-new-dtags LINKER:--gc-sections LINKER:--as-needed)
  set_target_properties(${target} PROPERTIES PREFIX "" OUTPUT_NAME ${file}
    LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib/orchard
    BUILD_WITH_INSTALL_RPATH ON INSTALL_RPATH "$ORIGIN/orchard-runtime"
    LINK_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
  add_dependencies(orchard_plugins ${target})
  install(TARGETS ${target} DESTINATION lib/orchard)
endfunction()

orchard_plugin_format(ladspa csladspa64 "ladspa_headers;orchard_plugin_ports" ladspa.cpp)
orchard_plugin_format(lv2 lv2 "lv2_headers;orchard_plugin_ports" lv2.cpp)
orchard_plugin_format(clap clap dpf_headers clap.cpp)
orchard_plugin_format(vst3 vst3 dpf_headers vst3.cpp vst3_process.cpp)
