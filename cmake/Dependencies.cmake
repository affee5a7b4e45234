# scripts/packages installs all of these on Debian.

find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(tl-expected REQUIRED)
pkg_check_modules(eigen REQUIRED IMPORTED_TARGET eigen3)
pkg_check_modules(hwy REQUIRED IMPORTED_TARGET libhwy)
pkg_check_modules(mysofa REQUIRED IMPORTED_TARGET libmysofa)
pkg_check_modules(sndfile REQUIRED IMPORTED_TARGET sndfile)
pkg_check_modules(soxr REQUIRED IMPORTED_TARGET soxr)

# Headers only: Csound itself is loaded at run time.
function(orchard_find_headers name header)
  find_path(${name}_INCLUDE_DIR ${header} ${ARGN} REQUIRED)
  add_library(${name} INTERFACE IMPORTED)
  target_include_directories(${name} INTERFACE ${${name}_INCLUDE_DIR})
endfunction()
orchard_find_headers(csound_headers csound/csdl.h)
orchard_find_headers(readerwriterqueue readerwriterqueue/readerwriterqueue.h)

if(ORCHARD_CLI)
  find_package(CLI11 REQUIRED)
  orchard_find_headers(ladspa_headers ladspa.h)
  orchard_find_headers(lv2_headers lv2/core/lv2.h)
  # DPF carries the C headers of CLAP and VST3, under the MIT and ISC licences.
  orchard_find_headers(dpf_headers travesty/base.h PATHS /usr/share/dpf/distrho/src)
  pkg_check_modules(kissfft REQUIRED IMPORTED_TARGET kissfft-float)
  pkg_check_modules(lo REQUIRED IMPORTED_TARGET liblo)
  pkg_check_modules(png REQUIRED IMPORTED_TARGET libpng)
  pkg_check_modules(rtaudio REQUIRED IMPORTED_TARGET rtaudio)
  pkg_check_modules(rtmidi REQUIRED IMPORTED_TARGET rtmidi)
endif()
