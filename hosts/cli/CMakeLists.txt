file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_executable(orchard_cli ${sources})
set_target_properties(orchard_cli PROPERTIES OUTPUT_NAME orchard)
target_include_directories(orchard_cli PRIVATE ${PROJECT_SOURCE_DIR}/hosts)
set_source_files_properties(main.cpp PROPERTIES
  COMPILE_DEFINITIONS ORCHARD_VERSION="${PROJECT_VERSION}")
# CivetWeb's own CMake package names a program that Debian ships apart from the library.
find_library(civetweb_LIBRARY civetweb REQUIRED)
orchard_find_headers(civetweb_headers civetweb.h)
find_package(OpenSSL 3 REQUIRED)
target_link_libraries(orchard_cli PRIVATE
  orchard_plugin orchard_live CLI11::CLI11 fmt::fmt nlohmann_json::nlohmann_json
  PkgConfig::kissfft PkgConfig::png civetweb_headers ${civetweb_LIBRARY} OpenSSL::SSL)
add_dependencies(orchard_cli orchard_plugins)
