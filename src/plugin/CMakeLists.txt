file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(orchard_plugin STATIC ${sources})
target_link_libraries(orchard_plugin PUBLIC orchard_engine PRIVATE fmt::fmt nlohmann_json::nlohmann_json)
