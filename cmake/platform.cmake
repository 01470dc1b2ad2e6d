# What differs between systems in the build: MAT files, and how the program is linked.

if(WIN32) # Debian has no libmatio for MinGW.
  target_compile_definitions(gridsplit_formats PRIVATE GRIDSPLIT_WITHOUT_MATIO)
else()
  # libmatio is loaded when a MAT file is met, not linked: see src/formats/matpower/matio_library.hpp.
  find_path(MATIO_INCLUDE_DIR matio.h)
  find_library(MATIO_LIBRARY matio)
  if(NOT MATIO_INCLUDE_DIR OR NOT MATIO_LIBRARY)
    message(FATAL_ERROR "matio was not found. On Debian: apt-get install libmatio-dev")
  endif()
  file(REAL_PATH ${MATIO_LIBRARY} matio_file)
  string(REGEX REPLACE "(\\.so\\.[0-9]+)[.0-9]*$" "\\1" matio_path ${matio_file})
  cmake_path(GET matio_path FILENAME matio_name)
  set(GRIDSPLIT_MATIO_NAME ${matio_name} CACHE STRING "The file name under which libmatio is loaded")
  target_compile_definitions(gridsplit_formats PRIVATE GRIDSPLIT_MATIO_NAME="${GRIDSPLIT_MATIO_NAME}"
                                                       GRIDSPLIT_MATIO_PATH="${matio_path}")
  target_include_directories(gridsplit_formats SYSTEM PRIVATE ${MATIO_INCLUDE_DIR})
endif()
target_link_libraries(gridsplit PRIVATE ${CMAKE_DL_LIBS})

# The program unpacks MAT files for the library. So whatever else links the library has the program built, and learns
# its path. A wheel has the program beside the extension, and must not keep the path of its temporary build.
target_compile_definitions(gridsplit_platform PRIVATE GRIDSPLIT_PROGRAM_FILE="gridsplit${CMAKE_EXECUTABLE_SUFFIX}")
target_sources(gridsplit PRIVATE cmake/worker_path.cpp)
set_target_properties(gridsplit PROPERTIES POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden)
if(SKBUILD OR CMAKE_CROSSCOMPILING)
  target_compile_definitions(gridsplit PRIVATE GRIDSPLIT_WORKER_PATH="")
else()
  target_compile_definitions(gridsplit PRIVATE GRIDSPLIT_WORKER_PATH="${PROJECT_BINARY_DIR}/gridsplit")
  include(cmake/worker.cmake)
  add_gridsplit_worker_path(gridsplit_cli)
  set(is_other_target $<NOT:$<STREQUAL:$<TARGET_PROPERTY:NAME>,gridsplit_cli>>)
  foreach(item gridsplit_worker_path $<TARGET_OBJECTS:gridsplit_worker_path>)
    target_link_libraries(gridsplit INTERFACE $<BUILD_INTERFACE:$<${is_other_target}:${item}>>)
  endforeach()
endif()

if(MINGW)
  # One file that needs no DLL of the compiler, with the 8 MB of stack that each thread has on Linux.
  target_link_options(gridsplit_internal INTERFACE -static -Wl,--gc-sections -Wl,--stack,8388608 $<$<CONFIG:Release>:-s>)
  # File names are UTF-8: see src/platform/windows/utf8_paths.cpp.
  target_link_options(gridsplit_internal INTERFACE -Wl,--wrap=_ZNKSt7codecvtIwciE5do_inERiPKcS3_RS3_PwS5_RS5_)
endif()
