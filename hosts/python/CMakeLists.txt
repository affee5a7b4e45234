# The Python package. It is laid out in python/ of the build folder, which can go on PYTHONPATH.

# Debian's own Python is the one that sees Debian's pytest and NumPy.
find_program(ORCHARD_PYTHON python3 HINTS /usr/bin)
# Python cannot load a library that was built with a sanitizer.
if(NOT ORCHARD_PYTHON OR NOT TARGET orchard_playback_devices OR ORCHARD_SANITIZE OR CMAKE_CROSSCOMPILING)
  message(STATUS "The Python package is left out")
  return()
endif()

set(ORCHARD_PYTHON_DIR lib/python3/dist-packages CACHE STRING "Where the Python package is installed")
set(built ${PROJECT_BINARY_DIR}/python/orchard)
set(installed ${ORCHARD_PYTHON_DIR}/orchard)

file(GLOB modules CONFIGURE_DEPENDS orchard/*.py orchard/py.typed)
file(MAKE_DIRECTORY ${built})
foreach(module ${modules})
  cmake_path(GET module FILENAME name)
  file(CREATE_LINK ${module} ${built}/${name} SYMBOLIC)
endforeach()

cmake_path(ABSOLUTE_PATH installed BASE_DIRECTORY ${CMAKE_INSTALL_PREFIX} OUTPUT_VARIABLE full)
file(RELATIVE_PATH to_library ${full} ${CMAKE_INSTALL_FULL_LIBDIR})
# The native module reaches the engine only through liborchard, and must link no layer of it.
add_library(orchard_device MODULE native/play.cpp native/render.cpp)
orchard_compile_by_folder(orchard_device)
target_include_directories(orchard_device PRIVATE ${PROJECT_SOURCE_DIR}/hosts)
target_link_libraries(orchard_device PRIVATE orchard orchard_playback_c_api orchard_playback_devices)
set_target_properties(orchard_device PROPERTIES
  LIBRARY_OUTPUT_DIRECTORY ${built} INSTALL_RPATH $ORIGIN/${to_library})

add_custom_command(OUTPUT ${built}/opcodes.pyi
  COMMAND ${ORCHARD_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/make_stubs.py ${built}
  DEPENDS make_stubs.py orchard/_catalogue.py orchard orchard_device)
add_custom_target(orchard_python ALL DEPENDS ${built}/opcodes.pyi)

install(FILES ${modules} ${built}/opcodes.pyi DESTINATION ${installed} COMPONENT python)
install(TARGETS orchard_device DESTINATION ${installed} COMPONENT python)

# What else a wheel holds: setup.py installs this component too.
set(wheel_only COMPONENT wheel EXCLUDE_FROM_ALL)
install(PROGRAMS $<TARGET_FILE:orchard> RENAME $<TARGET_SONAME_FILE_NAME:orchard>
        DESTINATION ${CMAKE_INSTALL_LIBDIR} ${wheel_only})
install(DIRECTORY ${PROJECT_SOURCE_DIR}/library DESTINATION ${installed}/share/orchard ${wheel_only})

if(ORCHARD_TESTS)
  file(GLOB scripts CONFIGURE_DEPENDS tests/test_*.py)
  foreach(script ${scripts})
    cmake_path(GET script STEM name)
    add_test(NAME python.${name}
             COMMAND ${ORCHARD_PYTHON} -B -m pytest -q --tb=short -p no:cacheprovider ${script})
    set_tests_properties(python.${name} PROPERTIES LABELS python
                         ENVIRONMENT ORCHARD_BUILD=${PROJECT_BINARY_DIR})
  endforeach()
  add_test(NAME python.lint COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/lint ${PROJECT_BINARY_DIR})
  set_tests_properties(python.lint PROPERTIES LABELS python)
  # They share mypy's cache.
  set_tests_properties(python.lint python.test_signals PROPERTIES RESOURCE_LOCK mypy)
  # A real-time server needs the processors to itself.
  set_tests_properties(python.test_playing PROPERTIES RUN_SERIAL ON)
endif()
