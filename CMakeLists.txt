cmake_minimum_required(VERSION 3.25)
project(gridsplit VERSION 0.1.0 LANGUAGES CXX)

option(GRIDSPLIT_TESTS "Build the tests" OFF)
option(GRIDSPLIT_PYTHON "Build the Python package" OFF)
option(GRIDSPLIT_SANITIZE "Build with AddressSanitizer and UBSan" OFF)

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
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  add_compile_options(-Wno-stringop-overflow -Wno-restrict) # g++ 12 reports false ones inside fmt and <string>.
endif()
if(GRIDSPLIT_SANITIZE)
  add_compile_options(-fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all -Og -g1)
  add_compile_definitions(_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=address,undefined)
endif()

function(find_dependency_or_advise package debian_package)
  find_package(${package} QUIET)
  if(NOT ${package}_FOUND)
    message(FATAL_ERROR "${package} was not found. On Debian: apt-get install ${debian_package}")
  endif()
endfunction()

find_dependency_or_advise(fmt libfmt-dev)
find_dependency_or_advise(nlohmann_json nlohmann-json3-dev)
find_dependency_or_advise(CLI11 libcli11-dev)
find_dependency_or_advise(Iconv libc6-dev)

find_dependency_or_advise(Eigen3 libeigen3-dev)
find_dependency_or_advise(Threads libc6-dev)
include(cmake/solvers.cmake)

file(GLOB_RECURSE library_sources CONFIGURE_DEPENDS src/*.cpp)
add_library(gridsplit STATIC ${library_sources})
add_library(gridsplit::gridsplit ALIAS gridsplit)
target_compile_features(gridsplit PUBLIC cxx_std_20)
target_include_directories(gridsplit PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> PRIVATE src)
target_link_libraries(gridsplit PRIVATE fmt::fmt Iconv::Iconv Threads::Threads gridsplit::klu gridsplit::clp
                                        $<BUILD_INTERFACE:nlohmann_json::nlohmann_json> $<BUILD_INTERFACE:Eigen3::Eigen>)
set_target_properties(gridsplit PROPERTIES POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden)
# Most of a small file's time goes on library headers, so these folders are compiled as one file each.
foreach(folder grid flow islanding relief dynamics defence coherency)
  file(GLOB_RECURSE members src/${folder}/*.cpp)
  set_source_files_properties(${members} PROPERTIES UNITY_GROUP ${folder})
endforeach()
include(cmake/formats.cmake)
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

foreach(name sweep call_time)
  add_executable(${name} EXCLUDE_FROM_ALL bench/${name}.cpp)
  target_link_libraries(${name} PRIVATE gridsplit_internal)
endforeach()

add_executable(save_case EXCLUDE_FROM_ALL tools/save_case.cpp)
target_link_libraries(save_case PRIVATE gridsplit_internal)

if(GRIDSPLIT_PYTHON)
  add_subdirectory(python)
endif()
if(NOT SKBUILD)
  include(cmake/install.cmake)
endif()

if(GRIDSPLIT_TESTS)
  find_dependency_or_advise(GTest "libgtest-dev libgmock-dev")
  set_target_properties(sweep PROPERTIES EXCLUDE_FROM_ALL OFF)
  enable_testing()
  add_subdirectory(tests)
endif()
