# Builds inside Orchard's own tree, or by itself against an installed Orchard.
cmake_minimum_required(VERSION 3.25)
project(OrchardExamples LANGUAGES C CXX)

if(NOT TARGET Orchard::orchard)
  find_package(Orchard REQUIRED)
endif()

foreach(name device host)
  add_executable(${name}_example ${name}.cpp)
  target_link_libraries(${name}_example PRIVATE Orchard::orchard)
endforeach()

find_package(SDL2)
if(SDL2_FOUND)
  add_executable(game_example game/game.c game/sound.c)
  set_target_properties(game_example PROPERTIES C_STANDARD 99 C_EXTENSIONS OFF)
  target_link_libraries(game_example PRIVATE Orchard::orchard SDL2::SDL2)
endif()
