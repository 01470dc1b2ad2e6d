cmake_minimum_required(VERSION 3.25)
project(gridsplit VERSION 0.1.0 LANGUAGES CXX)

option(GRIDSPLIT_TESTS "Build the tests" OFF)
option(GRIDSPLIT_PYTHON "Build the Python package" OFF)
option(GRIDSPLIT_SANITIZE "Build with AddressSanitizer and UBSan" OFF)
option(GRIDSPLIT_FUZZ "Build the fuzz targets; needs clang and GRIDSPLIT_SANITIZE" OFF)

if(PROJECT_IS_TOP_LEVEL)
  if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
  endif()
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_EXTENSIONS OFF)

# Fused multiply-adds would make plans differ between processors.
add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wno-missing-field-initializers -ffp-contract=off)
add_compile_options(-fopenmp-simd) # Only its pragma for vector loops, without threads or a library.
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  add_compile_options(-Wno-stringop-overflow -Wno-restrict) # g++ 12 reports false ones inside fmt and <string>.
endif()
if(GRIDSPLIT_SANITIZE)
  add_compile_options(-fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all -Og -g1)
  if(NOT GRIDSPLIT_FUZZ)
    # These checks at every use of a pointer take a third of the build, and AddressSanitizer stops most of the same bugs.
    add_compile_options(-fno-sanitize=null,alignment,vptr,object-size,pointer-overflow)
  endif()
  add_compile_definitions(_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=address,undefined)
endif()
if(GRIDSPLIT_FUZZ)
  add_compile_options(-fsanitize=fuzzer-no-link -O1)
endif()

function(find_dependency_or_advise package debian_package)
  find_package(${package} QUIET)
  if(NOT ${package}_FOUND)
    message(FATAL_ERROR "${package} was not found. On Debian: apt-get install ${debian_package}")
  endif()
endfunction()

find_dependency_or_advise(fmt libfmt-dev)
find_dependency_or_advise(nlohmann_json nlohmann-json3-dev)
find_dependency_or_advise(utf8cpp libutfcpp-dev)
find_dependency_or_advise(CLI11 libcli11-dev)
find_dependency_or_advise(Eigen3 libeigen3-dev)
find_dependency_or_advise(Spectra libspectra-dev)
find_dependency_or_advise(Threads libc6-dev)
include(cmake/libraries.cmake)

add_library(gridsplit STATIC)
add_library(gridsplit::gridsplit ALIAS gridsplit)
target_compile_features(gridsplit PUBLIC cxx_std_20)
target_include_directories(gridsplit PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_link_libraries(gridsplit PRIVATE fmt::fmt Threads::Threads gridsplit::klu gridsplit::clp gridsplit::utf8proc
                                        gridsplit::minizip gridsplit::pugixml)

# Each layer may include only those above it.
include(cmake/layers.cmake)
set(other_system windows)
if(WIN32)
  set(other_system posix)
endif()
add_layer(platform PUBLIC_HEADERS error.hpp WITHOUT_FOLDER ${other_system})
add_layer(grid PUBLIC_HEADERS grid.hpp event.hpp plan.hpp LIBRARIES gridsplit::utf8proc)
add_layer(options)
add_layer(flow PUBLIC_HEADERS flow.hpp LIBRARIES gridsplit::klu)
add_layer(islanding PUBLIC_HEADERS islanding.hpp LIBRARIES Threads::Threads)
add_layer(relief PUBLIC_HEADERS secure.hpp LIBRARIES gridsplit::clp)
add_layer(shedding LIBRARIES Threads::Threads)
add_layer(dynamics PUBLIC_HEADERS dynamics.hpp protection.hpp)
# These let the compiler vectorise the models (src/platform/vector_lanes.hpp). They change no result.
target_compile_options(gridsplit_dynamics PRIVATE -fno-trapping-math -fno-math-errno)
add_layer(coherency PUBLIC_HEADERS coherency.hpp LIBRARIES Eigen3::Eigen Spectra::Spectra)
add_layer(defence PUBLIC_HEADERS defence.hpp decider.hpp LIBRARIES Threads::Threads)
add_layer(formats PUBLIC_HEADERS files.hpp UNITY_BY_FOLDER
          LIBRARIES nlohmann_json::nlohmann_json utf8cpp gridsplit::minizip gridsplit::pugixml)
add_layer(report PUBLIC_HEADERS report.hpp)
include(cmake/report.cmake)

# For our own programs, which may use the headers under src/ too.
add_library(gridsplit_internal INTERFACE)
target_include_directories(gridsplit_internal INTERFACE src)
target_link_libraries(gridsplit_internal INTERFACE gridsplit fmt::fmt)

file(GLOB program_sources CONFIGURE_DEPENDS cli/*.cpp)
add_executable(gridsplit_cli ${program_sources})
set_target_properties(gridsplit_cli PROPERTIES OUTPUT_NAME gridsplit UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
target_compile_definitions(gridsplit_cli PRIVATE GRIDSPLIT_VERSION="${PROJECT_VERSION}")
target_link_libraries(gridsplit_cli PRIVATE gridsplit_internal CLI11::CLI11)
include(cmake/platform.cmake)

foreach(name sweep call_time read_time imperfect_data)
  add_executable(${name} EXCLUDE_FROM_ALL bench/${name}.cpp)
  target_link_libraries(${name} PRIVATE gridsplit_internal)
endforeach()

add_executable(save_case EXCLUDE_FROM_ALL tools/save_case.cpp)
target_link_libraries(save_case PRIVATE gridsplit_internal)

add_executable(worker_probe EXCLUDE_FROM_ALL tests/platform/worker_probe.cpp)
target_link_libraries(worker_probe PRIVATE gridsplit_internal)

if(GRIDSPLIT_FUZZ)
  add_subdirectory(fuzz)
endif()
if(GRIDSPLIT_PYTHON)
  add_subdirectory(python)
endif()
if(NOT SKBUILD)
  include(cmake/install.cmake)
endif()

if(GRIDSPLIT_TESTS)
  find_dependency_or_advise(GTest "libgtest-dev libgmock-dev")
  set_target_properties(sweep save_case worker_probe PROPERTIES EXCLUDE_FROM_ALL OFF) # The Python tests run them.
  enable_testing()
  add_subdirectory(tests)
  if(GRIDSPLIT_SANITIZE AND CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
    # Checks by a call compile faster than those in line, and these targets have much code that runs briefly.
    set_property(TARGET gridsplit_formats gridsplit_report gridsplit_cli library_tests APPEND
                 PROPERTY COMPILE_OPTIONS --param=asan-instrumentation-with-call-threshold=0)
  endif()
endif()
