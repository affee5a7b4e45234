pkg_check_modules(lilv REQUIRED IMPORTED_TARGET lilv-0)

# Named as live tests, so that every sanitizer runs them.
orchard_test_program(orchard_plugin_tests live.plugin. formats_test.cpp guest.cpp take.cpp
                     ../heap/counter.cpp clap_guest.cpp vst3_guest.cpp)
target_link_libraries(orchard_plugin_tests PRIVATE orchard_export ladspa_headers dpf_headers PkgConfig::lilv)
# As for the other live tests, this keeps libjack loaded.
target_link_libraries(orchard_plugin_tests PRIVATE orchard_playback_devices)
add_dependencies(orchard_plugin_tests orchard_plugins)
if(ORCHARD_SANITIZE)
  target_compile_definitions(orchard_plugin_tests PRIVATE ORCHARD_SANITIZED)
  return()
endif()

# A VST3 host on JUCE. JUCE is under the GPL, so this is never installed.
find_path(JUCE_MODULES juce_core/juce_core.h PATHS /usr/share/juce/modules REQUIRED)
pkg_check_modules(freetype REQUIRED IMPORTED_TARGET freetype2)
list(APPEND modules core events data_structures graphics gui_basics gui_extra audio_basics audio_processors)
list(TRANSFORM modules REPLACE "(.+)" "${JUCE_MODULES}/juce_\\1/juce_\\1.cpp")
add_library(juce STATIC ${modules})
target_include_directories(juce SYSTEM PUBLIC ${JUCE_MODULES}
                           PRIVATE ${JUCE_MODULES}/juce_audio_processors/format_types/VST3_SDK)
target_compile_definitions(juce PUBLIC JUCE_GLOBAL_MODULE_SETTINGS_INCLUDED JUCE_STANDALONE_APPLICATION
  JUCE_PLUGINHOST_VST3 JUCE_USE_CURL=0 JUCE_WEB_BROWSER=0 JUCE_USE_XRANDR=0 JUCE_USE_XINERAMA=0
  JUCE_USE_XRENDER=0 JUCE_USE_XCURSOR=0 JUCE_USE_XSHM=0 LINUX)
target_compile_options(juce PUBLIC -O0 PRIVATE -w)
target_link_libraries(juce PUBLIC PkgConfig::freetype PkgConfig::png jpeg z ${CMAKE_DL_LIBS})
set_target_properties(juce PROPERTIES CXX_STANDARD 17 EXPORT_COMPILE_COMMANDS OFF)
add_executable(orchard_juce_host juce_host.cpp)
set_target_properties(orchard_juce_host PROPERTIES CXX_STANDARD 17)
target_link_libraries(orchard_juce_host PRIVATE juce)
