file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_executable(orchard_cli ${sources})
set_target_properties(orchard_cli PROPERTIES OUTPUT_NAME orchard)
target_include_directories(orchard_cli PRIVATE ${PROJECT_SOURCE_DIR}/hosts)
set_source_files_properties(main.cpp PROPERTIES
  COMPILE_DEFINITIONS ORCHARD_VERSION="${PROJECT_VERSION}")
target_link_libraries(orchard_cli PRIVATE
  orchard_plugin orchard_live CLI11::CLI11 fmt::fmt nlohmann_json::nlohmann_json
  PkgConfig::kissfft PkgConfig::png)
add_dependencies(orchard_cli orchard_plugins)
