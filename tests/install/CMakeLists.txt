# Builds inside Orchard's own tree, or by itself as a project that fetches ORCHARD_URL.
cmake_minimum_required(VERSION 3.25)
project(OrchardUser LANGUAGES C CXX)

if(NOT TARGET Orchard::orchard)
  include(FetchContent)
  FetchContent_Declare(Orchard GIT_REPOSITORY ${ORCHARD_URL} GIT_TAG main)
  FetchContent_MakeAvailable(Orchard)
  add_executable(cpp_host ${orchard_SOURCE_DIR}/examples/host.cpp)
  target_link_libraries(cpp_host PRIVATE Orchard::orchard)
endif()

add_executable(c_host host.c)
set_target_properties(c_host PROPERTIES C_STANDARD 99 C_EXTENSIONS OFF)
target_link_libraries(c_host PRIVATE Orchard::orchard)
