orchard_layer(core
  SOURCES errors.cpp locale.cpp ports.cpp strings.cpp system.cpp
  USES tl::expected readerwriterqueue Threads::Threads
  HIDES ${CMAKE_DL_LIBS})

orchard_layer(dsp
  SOURCES convert.cpp)

orchard_layer(files
  SOURCES atomic_file.cpp midi_file.cpp private_folder.cpp sound_reader.cpp sound_writer.cpp text.cpp
  USES orchard_core
  HIDES PkgConfig::sndfile PkgConfig::soxr)

orchard_layer(csound
  SOURCES ahead.cpp channels.cpp console.cpp csd_node.cpp diagnosis.cpp document.cpp hooks.cpp
          inputs.cpp instance.cpp layout.cpp library.cpp options.cpp outputs.cpp performance.cpp
          program.cpp score_text.cpp sections.cpp source.cpp spares.cpp survey.cpp tables.cpp
          trust.cpp
  USES orchard_dsp orchard_files
  HIDES csound_headers)

orchard_layer(patch
  SOURCES command.cpp
  USES orchard_files
  HIDES nlohmann_json::nlohmann_json)

orchard_layer(engine
  SOURCES deck.cpp engine.cpp event_queue.cpp
  USES orchard_csound orchard_patch)

if(ORCHARD_CLI)
  orchard_layer(live
    SOURCES audio_device.cpp file_watcher.cpp midi_device.cpp
    USES orchard_core
    HIDES PkgConfig::rtaudio PkgConfig::rtmidi)
endif()

# What users link: the engine, showing only include/orchard.
add_library(orchard SHARED $<TARGET_OBJECTS:orchard_engine>)
add_library(Orchard::orchard ALIAS orchard)
target_link_libraries(orchard PUBLIC tl::expected PRIVATE orchard_engine)
target_compile_features(orchard PUBLIC cxx_std_20)
target_include_directories(orchard PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
set_target_properties(orchard PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})
