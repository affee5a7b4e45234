find_package(GTest REQUIRED)
include(GoogleTest)

# The tests' own code need not be fast, and compiles in half the time like this.
add_compile_options(-O1)

file(GLOB support CONFIGURE_DEPENDS support/*.cpp)
add_library(orchard_test_support STATIC ${support})
target_include_directories(orchard_test_support PUBLIC .)
target_link_libraries(orchard_test_support PUBLIC orchard_capi GTest::gtest_main)

function(orchard_test_program name prefix)
  add_executable(${name} ${ARGN})
  target_link_libraries(${name} PRIVATE orchard_test_support)
  gtest_discover_tests(${name} DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60 TEST_PREFIX ${prefix}
                       WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR} PROPERTIES TIMEOUT 300)
endfunction()

# Those with a real audio thread stand apart, since two sanitizers run them and nothing else.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *_test.cpp)
file(GLOB_RECURSE live_sources CONFIGURE_DEPENDS *live_test.cpp)
list(REMOVE_ITEM sources ${live_sources})
list(FILTER sources EXCLUDE REGEX "/unreal/glue_test.cpp$|/plugin/[^/]*$")
orchard_test_program(orchard_tests unit. ${sources})
orchard_test_program(orchard_live_tests live. ${live_sources})
# Csound loads and unloads libjack, whose statics then look leaked. This keeps it loaded.
target_link_libraries(orchard_live_tests PRIVATE orchard_playback_devices)
target_link_libraries(orchard_tests PRIVATE orchard_playback_c_api orchard_playback_engine
                      csound_headers PkgConfig::hwy PkgConfig::sndfile)
foreach(target orchard_test_support orchard_tests orchard_live_tests)
  orchard_compile_by_folder(${target})
endforeach()
add_subdirectory(plugin)
add_subdirectory(unreal)
add_subdirectory(fuzz)

# Debian's own Python is the one that sees Debian's pytest and NumPy.
find_program(ORCHARD_PYTHON python3 HINTS /usr/bin REQUIRED)
file(GLOB scripts CONFIGURE_DEPENDS cli/test_*.py)
foreach(script ${scripts})
  cmake_path(GET script STEM name)
  add_test(NAME cli.${name} COMMAND ${ORCHARD_PYTHON} -B -m pytest -q --tb=short -p no:cacheprovider ${script})
  set_tests_properties(cli.${name} PROPERTIES LABELS cli ENVIRONMENT ORCHARD_BUILD=${PROJECT_BINARY_DIR})
endforeach()
# A real-time server needs the processors to itself.
set_tests_properties(cli.test_play cli.test_plugin_hosts cli.test_osc cli.test_udp
                     cli.test_cues_and_map cli.test_studio cli.test_device_faults
                     PROPERTIES RUN_SERIAL ON)
add_subdirectory(docs)
add_subdirectory(release)
