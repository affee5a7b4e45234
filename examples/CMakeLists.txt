# Builds inside Orchard's own tree, or by itself against an installed Orchard.
cmake_minimum_required(VERSION 3.25)
project(OrchardExamples LANGUAGES CXX)

if(NOT TARGET Orchard::orchard)
  find_package(Orchard REQUIRED)
endif()

add_executable(host_example host.cpp)
target_link_libraries(host_example PRIVATE Orchard::orchard)
