orchard_layer(core USES tl::expected readerwriterqueue Threads::Threads HIDES ${CMAKE_DL_LIBS})
orchard_layer(dsp HIDES PkgConfig::eigen PkgConfig::hwy)
orchard_layer(files USES orchard_core HIDES PkgConfig::mysofa PkgConfig::sndfile PkgConfig::soxr)
orchard_layer(csound USES orchard_dsp orchard_files HIDES csound_headers)
orchard_layer(nodes USES orchard_dsp orchard_files)
orchard_layer(graph USES orchard_core)
orchard_layer(patch USES orchard_files HIDES nlohmann_json::nlohmann_json)
orchard_layer(engine USES orchard_csound orchard_nodes orchard_graph orchard_patch)
set_source_files_properties(engine/c_api.cpp PROPERTIES
  COMPILE_DEFINITIONS "ORCHARD_BUILDING;ORCHARD_VERSION=\"${PROJECT_VERSION}\"")
if(ORCHARD_CLI)
  orchard_layer(plugin USES orchard_engine HIDES nlohmann_json::nlohmann_json)
  orchard_layer(live USES orchard_core HIDES orchard_engine
                PkgConfig::lo PkgConfig::rtaudio PkgConfig::rtmidi)
endif()

# What users link: the engine, showing only include/orchard.
add_library(orchard SHARED $<TARGET_OBJECTS:orchard_engine>)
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
