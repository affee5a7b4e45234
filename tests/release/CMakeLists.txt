# Each folder that is named after a version holds one release. README.md says how they are used.
function(orchard_release_script name script)
  add_test(NAME release.${name} COMMAND ${ORCHARD_PYTHON} -B -m pytest -q --tb=short -p no:cacheprovider
                                        ${CMAKE_CURRENT_SOURCE_DIR}/${script})
  set_tests_properties(release.${name} PROPERTIES LABELS release
                       ENVIRONMENT ORCHARD_BUILD=${PROJECT_BINARY_DIR})
endfunction()

set(releases 0.1.0)

foreach(release ${releases})
  string(MAKE_C_IDENTIFIER orchard_release_${release} program)
  add_executable(${program} ${release}/api.cpp)
  target_link_libraries(${program} PRIVATE Orchard::orchard)
  if(ORCHARD_SANITIZE)
    # Csound loads and unloads libjack, whose statics then look leaked. This keeps it loaded.
    target_link_libraries(${program} PRIVATE orchard_playback_devices)
  endif()
  add_test(NAME release.cpp_${release}
           COMMAND ${program} ${CMAKE_CURRENT_SOURCE_DIR}/${release}/project
                   ${CMAKE_CURRENT_BINARY_DIR}/${release}-scratch)
  set_tests_properties(release.cpp_${release} PROPERTIES LABELS release TIMEOUT 300)
endforeach()
orchard_release_script(command_line test_command_line.py)
orchard_release_script(conversation test_conversation.py)

# The rest load our libraries into Python, which cannot be done if they were built with a sanitizer.
if(ORCHARD_SANITIZE)
  set_property(TEST release.command_line APPEND PROPERTY ENVIRONMENT
               LSAN_OPTIONS=suppressions=${CMAKE_CURRENT_SOURCE_DIR}/leaks.txt:print_suppressions=0)
  return()
endif()

orchard_release_script(every_node test_every_node.py)
orchard_release_script(plugins test_plugins.py)
foreach(release ${releases})
  orchard_release_script(python_${release} ${release}/api.py)
endforeach()
