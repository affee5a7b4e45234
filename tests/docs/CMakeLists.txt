# The manual's programs load liborchard, which they cannot if it was built with a sanitizer.
if(NOT TARGET orchard_python)
  return()
endif()

add_executable(orchard_device_options ${PROJECT_SOURCE_DIR}/docs/reference/device_options.cpp)
target_link_libraries(orchard_device_options PRIVATE orchard_nodes )

foreach(name test_blocks test_links test_reference)
  add_test(NAME docs.${name} COMMAND ${ORCHARD_PYTHON} -B -m pytest -q --tb=short -p no:cacheprovider
                                     ${CMAKE_CURRENT_SOURCE_DIR}/${name}.py)
  set_tests_properties(docs.${name} PROPERTIES LABELS docs ENVIRONMENT ORCHARD_BUILD=${PROJECT_BINARY_DIR})
endforeach()
