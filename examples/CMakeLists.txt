# Builds inside Orchard's own tree, or by itself against an installed Orchard.
cmake_minimum_required(VERSION 3.25)
project(OrchardExamples LANGUAGES CXX)

if(NOT TARGET Orchard::orchard)
  find_package(Orchard REQUIRED)
endif()

foreach(name device host)
  add_executable(${name}_example ${name}.cpp)
  target_link_libraries(${name}_example PRIVATE Orchard::orchard)
endforeach()
