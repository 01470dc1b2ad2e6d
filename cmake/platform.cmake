find_dependency_or_advise(Iconv libc6-dev)
target_link_libraries(gridsplit PRIVATE Iconv::Iconv)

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
target_link_libraries(gridsplit PRIVATE ${CMAKE_DL_LIBS})
