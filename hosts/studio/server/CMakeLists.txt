# The studio's HTTP, WebSocket and TLS server. A program includes only studio.hpp.
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(orchard_studio_server STATIC ${sources})
target_include_directories(orchard_studio_server PUBLIC ${PROJECT_SOURCE_DIR}/hosts)
orchard_compile_by_folder(orchard_studio_server)
orchard_optimise_lightly(orchard_studio_server)
# CivetWeb's own CMake package names a program that Debian ships apart from the library.
find_library(civetweb_LIBRARY civetweb REQUIRED)
orchard_find_headers(civetweb_headers civetweb.h)
find_package(OpenSSL 3 REQUIRED)
target_link_libraries(orchard_studio_server
  PUBLIC orchard_session
  PRIVATE fmt::fmt civetweb_headers ${civetweb_LIBRARY} OpenSSL::SSL)
