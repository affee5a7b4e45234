cmake_minimum_required(VERSION 3.25)
project(Orchard VERSION 0.1.0 LANGUAGES CXX
        DESCRIPTION "Runs Csound documents live or to a file, without dropouts")

option(ORCHARD_CLI "Build the orchard program, which needs RtAudio and RtMidi" ${PROJECT_IS_TOP_LEVEL})
option(ORCHARD_TESTS "Build the tests, examples and benchmarks" OFF)
option(ORCHARD_WERROR "Treat compiler warnings as errors" OFF)
set(ORCHARD_SANITIZE "" CACHE STRING "What to pass to -fsanitize")

include(GNUInstallDirs)
include(cmake/Build.cmake)
include(cmake/Dependencies.cmake)

add_subdirectory(src)
if(ORCHARD_CLI)
  add_subdirectory(hosts/cli)
endif()
if(ORCHARD_TESTS)
  enable_testing()
  add_subdirectory(examples)
  add_subdirectory(tests)
  add_subdirectory(bench)
endif()
include(cmake/Install.cmake)
