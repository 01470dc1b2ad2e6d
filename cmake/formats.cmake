# libmatio is loaded when a MAT file is met, not linked: see src/formats/matio_library.hpp.
find_path(MATIO_INCLUDE_DIR matio.h)
find_library(MATIO_LIBRARY matio)
if(NOT MATIO_INCLUDE_DIR OR NOT MATIO_LIBRARY)
  message(FATAL_ERROR "matio was not found. On Debian: apt-get install libmatio-dev")
endif()
file(REAL_PATH ${MATIO_LIBRARY} matio_file)
string(REGEX REPLACE "(\\.so\\.[0-9]+)[.0-9]*$" "\\1" matio_path ${matio_file})
cmake_path(GET matio_path FILENAME matio_name)
set(GRIDSPLIT_MATIO_NAME ${matio_name} CACHE STRING "The file name under which libmatio is loaded")
target_compile_definitions(gridsplit PRIVATE GRIDSPLIT_MATIO_NAME="${GRIDSPLIT_MATIO_NAME}"
                                             GRIDSPLIT_MATIO_PATH="${matio_path}")
target_include_directories(gridsplit SYSTEM PRIVATE ${MATIO_INCLUDE_DIR})
target_link_libraries(gridsplit PRIVATE ${CMAKE_DL_LIBS})

# One program for each file in fuzz/. It needs clang and GRIDSPLIT_SANITIZE.
option(GRIDSPLIT_FUZZ "Build the fuzz targets" OFF)
if(GRIDSPLIT_FUZZ)
  target_compile_options(gridsplit PRIVATE -fsanitize=fuzzer-no-link -O1)
  file(GLOB fuzz_sources CONFIGURE_DEPENDS fuzz/*.cpp)
  foreach(source IN LISTS fuzz_sources)
    cmake_path(GET source STEM name)
    add_executable(fuzz_${name} ${source})
    target_compile_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
    target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
    target_link_libraries(fuzz_${name} PRIVATE gridsplit_internal)
  endforeach()
endif()

add_executable(read_time EXCLUDE_FROM_ALL bench/read_time.cpp)
target_link_libraries(read_time PRIVATE gridsplit)

# The peer tests see what a reader found in the case that save_case writes.
if(GRIDSPLIT_TESTS)
  add_custom_target(peer_test_tools ALL)
  add_dependencies(peer_test_tools save_case)
endif()
