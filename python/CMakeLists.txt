find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir OUTPUT_VARIABLE nanobind_ROOT
                OUTPUT_STRIP_TRAILING_WHITESPACE)
find_package(nanobind CONFIG REQUIRED)

file(GLOB binding_sources CONFIGURE_DEPENDS bindings/*.cpp)
nanobind_add_module(_core NB_STATIC NB_SUPPRESS_WARNINGS ${binding_sources})
target_compile_definitions(_core PRIVATE GRIDSPLIT_VERSION="${PROJECT_VERSION}")
target_link_libraries(_core PRIVATE gridsplit_internal)
set_target_properties(_core PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)

nanobind_add_module(_platform NB_STATIC NB_SUPPRESS_WARNINGS platform/module.cpp)
target_compile_definitions(_platform PRIVATE GRIDSPLIT_PROGRAM_FILE="$<TARGET_FILE_NAME:gridsplit_cli>")
target_link_libraries(_platform PRIVATE gridsplit_internal)
add_dependencies(_core _platform)

set_target_properties(nanobind-static PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0 EXPORT_COMPILE_COMMANDS OFF)
target_compile_options(nanobind-static PRIVATE -w)

if(SKBUILD)
  # libmatio is loaded only when needed, so a wheel's tools would miss it. This stub links it, and is loaded in its place.
  file(CONFIGURE OUTPUT matio_stub.cpp CONTENT "")
  add_library(gridsplit_matio SHARED ${CMAKE_CURRENT_BINARY_DIR}/matio_stub.cpp)
  target_link_libraries(gridsplit_matio PRIVATE -Wl,--no-as-needed ${MATIO_LIBRARY})
  set_target_properties(gridsplit_cli PROPERTIES INSTALL_RPATH $ORIGIN)
  install(TARGETS _core _platform gridsplit_cli gridsplit_matio DESTINATION gridsplit)
else()
  # build/python is then the package, ready to import.
  set(package ${CMAKE_CURRENT_BINARY_DIR}/gridsplit)
  set_target_properties(_core _platform PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${package})
  file(MAKE_DIRECTORY ${package})
  file(GLOB package_files CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/gridsplit gridsplit/*)
  foreach(name IN LISTS package_files)
    file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/gridsplit/${name} ${package}/${name} SYMBOLIC)
  endforeach()
  file(CREATE_LINK ${PROJECT_BINARY_DIR}/gridsplit ${package}/gridsplit SYMBOLIC)
endif()
