orchard_layer(core USES tl::expected readerwriterqueue Threads::Threads)
orchard_layer(platform WITHOUT program USES orchard_core HIDES ${CMAKE_DL_LIBS})
orchard_layer(dsp HIDES PkgConfig::eigen PkgConfig::hwy)
if(ORCHARD_SANITIZE MATCHES "^(thread|realtime)$")
  # These sanitizers' tests run only the best instruction set that the processor has.
  target_compile_definitions(orchard_dsp PRIVATE "HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_SSE4)")
endif()
orchard_layer(files USES orchard_platform
              HIDES nlohmann_json::nlohmann_json PkgConfig::mysofa PkgConfig::sndfile PkgConfig::soxr)
orchard_layer(language USES orchard_files)
orchard_layer(csound USES orchard_dsp orchard_language HIDES csound_headers)
orchard_layer(graph USES orchard_platform)
orchard_layer(patch USES orchard_files)
orchard_layer(nodes USES orchard_dsp orchard_patch)
orchard_layer(engine USES orchard_csound orchard_graph orchard_nodes)
orchard_layer(capi USES orchard_engine)
target_compile_definitions(orchard_capi PRIVATE ORCHARD_BUILDING ORCHARD_VERSION="${PROJECT_VERSION}")
if(ORCHARD_CLI)
  # Signal handlers, the terminal and child processes belong to a whole process, so only programs
  # link this, never liborchard or a plugin. It needs POSIX.
  orchard_layer(platform/program USES orchard_core)
  # The player and the renderer know neither the engine nor a device, so that Python's native module
  # can link them beside liborchard. playback/c_api leaves the C functions to whoever links it.
  orchard_layer(playback WITHOUT c_api devices engine USES orchard_core)
  orchard_layer(playback/c_api USES orchard_playback)
  orchard_layer(playback/devices USES orchard_core HIDES PkgConfig::rtaudio PkgConfig::rtmidi)
  orchard_layer(playback/engine USES orchard_engine orchard_playback orchard_playback_devices)
  orchard_layer(remote USES orchard_engine HIDES PkgConfig::lo)
  orchard_layer(session USES orchard_platform_program orchard_playback_engine)
  orchard_layer(plugin USES orchard_engine)
  orchard_layer(export USES orchard_plugin)
  orchard_optimise_lightly(orchard_platform_program orchard_remote orchard_session orchard_export)
endif()
orchard_optimise_lightly(orchard_language orchard_patch)

# What users link: the engine, showing only include/orchard.
add_library(orchard SHARED $<TARGET_OBJECTS:orchard_engine> $<TARGET_OBJECTS:orchard_capi>)
add_library(Orchard::orchard ALIAS orchard)
target_link_libraries(orchard PUBLIC tl::expected PRIVATE orchard_engine)
target_compile_features(orchard PUBLIC cxx_std_20)
target_include_directories(orchard PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
if(CMAKE_SYSTEM_NAME STREQUAL Linux)
  target_link_options(orchard PRIVATE LINKER:--version-script=${PROJECT_SOURCE_DIR}/cmake/exports.map)
  set_property(TARGET orchard PROPERTY LINK_DEPENDS ${PROJECT_SOURCE_DIR}/cmake/exports.map)
endif()
set_target_properties(orchard PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})
