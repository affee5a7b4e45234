# How our own targets are compiled.

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)

if(PROJECT_IS_TOP_LEVEL)
  if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
  endif()
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
  set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
  set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
  # Where the program looks for the library of sounds, as it would once installed.
  file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/share/orchard)
  file(CREATE_LINK ${PROJECT_SOURCE_DIR}/library ${PROJECT_BINARY_DIR}/share/orchard/library SYMBOLIC)
  find_program(CCACHE ccache)
  if(CCACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
    # With a base folder, clones in different places share one cache.
    set(CMAKE_CXX_COMPILER_LAUNCHER
        ${CMAKE_COMMAND} -E env CCACHE_BASEDIR=${PROJECT_SOURCE_DIR} CCACHE_NOHASHDIR=1 ${CCACHE})
  endif()
endif()

add_compile_options(-Wall -Wextra -Wpedantic -Wshadow
                    "$<$<COMPILE_LANGUAGE:CXX>:-Wnon-virtual-dtor;-Woverloaded-virtual>")
# A folder is one object file, so the linker needs these to leave out what a plugin does not use.
add_compile_options(-ffunction-sections -fdata-sections)
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
  # GCC 12 sees an overlap in ordinary std::string concatenation (its bug 105329).
  add_compile_options(-Wno-restrict)
endif()
if(CMAKE_CXX_COMPILER_ID STREQUAL Clang)
  # GCC reports deprecations. Clang would report those inside libstdc++.
  add_compile_options(-Wno-deprecated-declarations)
endif()
if(ORCHARD_SANITIZE)
  add_compile_options(-fsanitize=${ORCHARD_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${ORCHARD_SANITIZE})
endif()
# GCC 12 is the compiler that we test with. Others may warn of more, which must not stop a user.
if(PROJECT_IS_TOP_LEVEL AND CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION MATCHES "^12")
  set(ORCHARD_WERROR ON CACHE BOOL "Treat compiler warnings as errors")
endif()
if(ORCHARD_WERROR)
  add_compile_options(-Werror)
endif()

# With ORCHARD_UNITY, the target's files of one folder are compiled as one. Most of a file's
# time goes on the standard library's templates, which a folder then pays for once. The price is
# that a name private to a file must be unique in its folder.
function(orchard_compile_by_folder target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${ORCHARD_UNITY} UNITY_BUILD_MODE GROUP)
  get_target_property(sources ${target} SOURCES)
  foreach(source ${sources})
    cmake_path(ABSOLUTE_PATH source NORMALIZE OUTPUT_VARIABLE path)
    # Highway includes such a file again for each instruction set, so it must stand alone.
    file(STRINGS ${path} includes_itself REGEX "^#define HWY_TARGET_INCLUDE")
    if(NOT includes_itself)
      cmake_path(GET path PARENT_PATH folder)
      cmake_path(GET folder FILENAME group)
      set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
    endif()
  endforeach()
endfunction()

# For code that only the control thread runs, where full optimisation costs more than it gains.
function(orchard_optimise_lightly)
  foreach(target ${ARGN})
    target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O1>)
    # These sanitizers' tests are short, so building quickly matters more than running quickly.
    if(ORCHARD_SANITIZE MATCHES "^(thread|realtime)$")
      target_compile_options(${target} PRIVATE -O0)
    endif()
  endforeach()
endfunction()

# One folder of src/, as a static library: orchard_layer(FOLDER USES ... HIDES ... WITHOUT ...).
# USES are the layers above it; HIDES are libraries that its headers do not show; WITHOUT are
# sub-folders that are layers of their own. The folder a/b gives the target orchard_a_b.
function(orchard_layer folder)
  cmake_parse_arguments(PARSE_ARGV 1 layer "" "" "USES;HIDES;WITHOUT")
  string(REPLACE / _ name ${folder})
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  foreach(part ${layer_WITHOUT})
    list(FILTER sources EXCLUDE REGEX "/src/${folder}/${part}/")
  endforeach()
  add_library(orchard_${name} STATIC ${sources})
  orchard_compile_by_folder(orchard_${name})
  target_include_directories(orchard_${name} PUBLIC
                             ${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR}/src)
  target_link_libraries(orchard_${name} PUBLIC ${layer_USES} PRIVATE fmt::fmt ${layer_HIDES})
endfunction()
