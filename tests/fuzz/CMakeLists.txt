# scripts/fuzz links this library, and its own instrumented copies of the parsers, with libFuzzer.
add_library(orchard_fuzz_targets STATIC document.cpp entry.cpp json.cpp midi.cpp network.cpp)
target_include_directories(orchard_fuzz_targets PUBLIC ..)
target_link_libraries(orchard_fuzz_targets PUBLIC orchard_remote orchard_plugin)

add_executable(orchard_fuzz_tests properties.cpp)
target_link_libraries(orchard_fuzz_tests PRIVATE orchard_fuzz_targets GTest::gtest_main)
gtest_discover_tests(orchard_fuzz_tests DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60 NO_PRETTY_VALUES
                     TEST_PREFIX unit.fuzz. PROPERTIES TIMEOUT 300)
