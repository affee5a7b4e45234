set(module ${PROJECT_SOURCE_DIR}/hosts/unreal/Orchard/Source/OrchardMetaSound)

file(GLOB logic CONFIGURE_DEPENDS ${module}/Logic/*.cpp)
add_library(orchard_unreal_logic STATIC ${logic})
target_include_directories(orchard_unreal_logic PUBLIC ${module} ${PROJECT_SOURCE_DIR}/include)
target_compile_options(orchard_unreal_logic PRIVATE -fno-exceptions -fno-rtti)  # as Unreal does
target_link_libraries(orchard_tests PRIVATE orchard_unreal_logic)

# The sanitizer presets build only the programs that they name.
if(ORCHARD_SANITIZE)
  return()
endif()

# Each of Unreal's headers that the glue includes leads to the stand-in.
foreach(header CoreMinimal Engine/DeveloperSettings HAL/FileManager HAL/PlatformProcess HAL/Thread
        Interfaces/IPluginManager MetasoundAudioBuffer MetasoundExecutableOperator MetasoundFacade
        MetasoundFrontendModuleRegistrationMacros MetasoundFrontendRegistries
        MetasoundNodeRegistrationMacro MetasoundPrimitives MetasoundTrigger MetasoundVertex
        Misc/EngineVersionComparison Misc/Paths Modules/ModuleManager OrchardSettings.generated)
  file(CONFIGURE OUTPUT include/${header}.h CONTENT "#include \"unreal/stand_in_metasound.h\"\n")
endforeach()

set(exported ${CMAKE_CURRENT_BINARY_DIR}/exported/node.cpp)
add_custom_command(OUTPUT ${exported}
  COMMAND ${CMAKE_COMMAND} -E rm -rf exported
  COMMAND orchard_cli export ${CMAKE_CURRENT_SOURCE_DIR}/odd-names.csd --format unreal -o exported
  COMMAND sh -c "mv exported/*.cpp exported/node.cpp"
  DEPENDS orchard_cli odd-names.csd VERBATIM)
add_custom_target(orchard_unreal_export DEPENDS ${exported})

add_library(orchard_unreal_glue_test OBJECT glue_test.cpp)
target_link_libraries(orchard_unreal_glue_test PRIVATE orchard_test_support)
target_compile_definitions(orchard_unreal_glue_test PRIVATE
  ORCHARD_LIBRARY_FILE="$<TARGET_FILE:orchard>")

# The glue has two forks, at 5.6 and at 5.7. These versions take both sides of each.
foreach(minor 4 7)
  set(program orchard_unreal_5_${minor}_tests)
  orchard_test_program(${program} unreal_5_${minor}. ${module}/Private/OrchardModule.cpp
                       ${module}/Private/OrchardNode.cpp ${exported})
  add_dependencies(${program} orchard orchard_unreal_export)
  target_include_directories(${program} PRIVATE ${module}/Private ${CMAKE_CURRENT_BINARY_DIR}/include)
  target_compile_definitions(${program} PRIVATE ENGINE_MINOR_VERSION=${minor}
    ORCHARD_PLATFORM_FOLDER="Linux" ORCHARD_LIBRARY_NAME="liborchard.so")
  target_compile_options(${program} PRIVATE -O0)
  target_link_libraries(${program} PRIVATE orchard_unreal_glue_test orchard_unreal_logic
                        ${CMAKE_DL_LIBS})
endforeach()
# clang-tidy would read each file once for each program.
set_target_properties(orchard_unreal_5_4_tests PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
