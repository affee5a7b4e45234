# The studio's page, which Vite builds into share/orchard/studio.

option(ORCHARD_STUDIO "Build the studio's page, which needs Node.js and npm" ${PROJECT_IS_TOP_LEVEL})
if(NOT ORCHARD_STUDIO OR ORCHARD_SANITIZE)
  return()
endif()

find_program(ORCHARD_NPM npm)
if(NOT ORCHARD_NPM)
  message(FATAL_ERROR "The studio's page needs Node.js 18 or later, and npm. On Debian, "
          "`scripts/packages build` installs them. -DORCHARD_STUDIO=OFF leaves the page out.")
endif()

set(here ${CMAKE_CURRENT_SOURCE_DIR})
set(pages ${PROJECT_BINARY_DIR}/share/orchard/studio)

# All builds of this tree share one node_modules, so a new build folder must not install it again.
add_custom_target(orchard_studio_packages COMMAND ${CMAKE_COMMAND} -DNPM=${ORCHARD_NPM}
                  -P ${here}/packages.cmake WORKING_DIRECTORY ${here} VERBATIM)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*)
add_custom_command(OUTPUT ${pages}/index.html
  COMMAND ${ORCHARD_NPM} run --silent build -- --outDir ${pages} --emptyOutDir --logLevel warn
  DEPENDS ${sources} index.html field.html package-lock.json vite.config.ts
  WORKING_DIRECTORY ${here} COMMENT "Building the studio's page" VERBATIM)
add_custom_target(orchard_studio ALL DEPENDS ${pages}/index.html)
add_dependencies(orchard_studio orchard_studio_packages)
install(DIRECTORY ${pages} DESTINATION ${CMAKE_INSTALL_DATADIR}/orchard)

if(ORCHARD_TESTS)
  add_test(NAME studio.unit COMMAND ${ORCHARD_NPM} run --silent unit WORKING_DIRECTORY ${here})
  add_test(NAME studio.browser COMMAND ${ORCHARD_NPM} run --silent e2e WORKING_DIRECTORY ${here})
  # A browser that draws in software needs the processors to itself.
  set_tests_properties(studio.browser PROPERTIES RUN_SERIAL ON TIMEOUT 1200
                       ENVIRONMENT ORCHARD_BUILD=${PROJECT_BINARY_DIR})
endif()
