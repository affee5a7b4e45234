# The side that Orchard is compared with calls Csound as any host would, so it links to it.
find_library(csound_LIBRARY csound64 REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(orchard_bench ${sources})
orchard_compile_by_folder(orchard_bench)
target_link_libraries(orchard_bench PRIVATE orchard_capi csound_headers ${csound_LIBRARY} fmt::fmt
                      ladspa_headers PkgConfig::hwy)
add_dependencies(orchard_bench orchard_plugins)
