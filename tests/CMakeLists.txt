find_package(GTest REQUIRED)
include(GoogleTest)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *_test.cpp support/*.cpp)
add_executable(orchard_tests ${sources})
target_include_directories(orchard_tests PRIVATE .)
target_link_libraries(orchard_tests PRIVATE orchard_engine orchard_live GTest::gtest_main
                      PkgConfig::hwy PkgConfig::sndfile)
# The tests' own code need not be fast, and compiles in half the time like this.
target_compile_options(orchard_tests PRIVATE -O1)
gtest_discover_tests(orchard_tests DISCOVERY_MODE PRE_TEST
                     WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR} PROPERTIES TIMEOUT 120)

# Debian's own Python is the one that sees Debian's pytest and NumPy.
find_program(ORCHARD_PYTHON python3 HINTS /usr/bin REQUIRED)
file(GLOB scripts CONFIGURE_DEPENDS cli/test_*.py)
foreach(script ${scripts})
  cmake_path(GET script STEM name)
  add_test(NAME cli.${name} COMMAND ${ORCHARD_PYTHON} -B -m pytest -q --tb=short -p no:cacheprovider ${script})
  set_tests_properties(cli.${name} PROPERTIES LABELS cli ENVIRONMENT ORCHARD_BUILD=${PROJECT_BINARY_DIR})
endforeach()
# A real-time server needs the processors to itself.
set_tests_properties(cli.test_play PROPERTIES RUN_SERIAL ON)
