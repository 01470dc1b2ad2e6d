include(GoogleTest)

file(GLOB_RECURSE test_sources CONFIGURE_DEPENDS *.cpp)
list(FILTER test_sources EXCLUDE REGEX "/(allocation_test|worker_probe).cpp$")
add_executable(library_tests ${test_sources})
set_target_properties(library_tests PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
target_include_directories(library_tests PRIVATE .)
target_compile_definitions(library_tests PRIVATE GRIDSPLIT_SAMPLES="${CMAKE_CURRENT_SOURCE_DIR}/samples")
target_compile_options(library_tests PRIVATE -Og) # Optimising test macros takes longer than running them.
target_link_libraries(library_tests PRIVATE gridsplit_internal GTest::gmock GTest::gtest_main)
gtest_discover_tests(library_tests DISCOVERY_MODE PRE_TEST)

# It replaces operator new, which the sanitizers need for themselves.
if(NOT GRIDSPLIT_SANITIZE)
  add_executable(allocation_test islanding/allocation_test.cpp support/test_grids.cpp)
  target_include_directories(allocation_test PRIVATE .)
  target_link_libraries(allocation_test PRIVATE gridsplit_internal GTest::gtest_main)
  gtest_discover_tests(allocation_test DISCOVERY_MODE PRE_TEST)
endif()
