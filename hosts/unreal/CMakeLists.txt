# Unreal builds the plugin itself. This only gathers it:
#   cmake --install build --component unreal --prefix MyGame/Plugins

if(WIN32)
  set(platform Win64)
  set(library orchard.dll)
  set(csound csound64.dll)
elseif(APPLE)
  set(platform Mac)
  set(library liborchard.dylib)
  set(csound CsoundLib64.framework)
else()
  set(platform Linux)
  set(library liborchard.so)
  set(csound libcsound64.so.6.0)
endif()

set(only_on_request COMPONENT unreal EXCLUDE_FROM_ALL)
set(libraries Orchard/ThirdParty/${platform})
install(DIRECTORY Orchard DESTINATION . ${only_on_request} PATTERN .clang-tidy EXCLUDE)
install(FILES ${PROJECT_SOURCE_DIR}/LICENSE DESTINATION Orchard ${only_on_request})
install(FILES ${PROJECT_SOURCE_DIR}/include/orchard/orchard.h
              ${PROJECT_SOURCE_DIR}/include/orchard/export.h
        DESTINATION Orchard/ThirdParty/include/orchard ${only_on_request})
install(PROGRAMS $<TARGET_FILE:orchard> RENAME ${library} DESTINATION ${libraries} ${only_on_request})

if(WIN32)
  find_program(ORCHARD_UNREAL_CSOUND ${csound})
else()
  find_library(ORCHARD_UNREAL_CSOUND NAMES ${csound} CsoundLib64)
endif()
if(IS_DIRECTORY ${ORCHARD_UNREAL_CSOUND})
  install(DIRECTORY ${ORCHARD_UNREAL_CSOUND} DESTINATION ${libraries} USE_SOURCE_PERMISSIONS
          ${only_on_request})
elseif(ORCHARD_UNREAL_CSOUND)
  file(REAL_PATH ${ORCHARD_UNREAL_CSOUND} csound_file)
  install(PROGRAMS ${csound_file} RENAME ${csound} DESTINATION ${libraries} ${only_on_request})
endif()
