# add_layer(NAME [PUBLIC_HEADERS ...] [LIBRARIES ...] [WITHOUT_FOLDER name] [UNITY_BY_FOLDER])
#
# Builds src/NAME as the target gridsplit_NAME, and adds it to the library. A layer sees its own headers and those of the
# layers added before it, and no others: its include path holds only links to those, so a wrong include is not found.
function(add_layer name)
  cmake_parse_arguments(PARSE_ARGV 1 layer UNITY_BY_FOLDER WITHOUT_FOLDER "PUBLIC_HEADERS;LIBRARIES")
  set(target gridsplit_${name})
  set(folder ${PROJECT_SOURCE_DIR}/src/${name})

  set(links ${PROJECT_BINARY_DIR}/layers/${name})
  file(REMOVE_RECURSE ${links}/gridsplit)
  file(MAKE_DIRECTORY ${links}/gridsplit)
  file(CREATE_LINK ${folder} ${links}/${name} SYMBOLIC)
  foreach(header IN LISTS layer_PUBLIC_HEADERS)
    file(CREATE_LINK ${PROJECT_SOURCE_DIR}/include/gridsplit/${header} ${links}/gridsplit/${header} SYMBOLIC)
  endforeach()
  set_property(GLOBAL APPEND PROPERTY gridsplit_layer_links ${links})
  get_property(visible GLOBAL PROPERTY gridsplit_layer_links)

  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  if(layer_WITHOUT_FOLDER)
    file(GLOB_RECURSE left_out ${folder}/${layer_WITHOUT_FOLDER}/*.cpp)
    list(REMOVE_ITEM sources ${left_out})
  endif()
  add_library(${target} OBJECT ${sources})
  target_include_directories(${target} PRIVATE ${visible})
  target_link_libraries(${target} PRIVATE fmt::fmt ${layer_LIBRARIES})
  target_sources(gridsplit PRIVATE $<TARGET_OBJECTS:${target}>)

  # Most of a small file's time goes on library headers, so a layer, or each folder of it, is compiled as one file.
  set_target_properties(${target} PROPERTIES POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden UNITY_BUILD ON
                                             UNITY_BUILD_MODE GROUP)
  foreach(source IN LISTS sources)
    set(group ${name}) # It names the object file, which must be unique in the library.
    if(layer_UNITY_BY_FOLDER AND NOT CMAKE_UNITY_BUILD)
      cmake_path(GET source PARENT_PATH parent)
      cmake_path(GET parent FILENAME group)
    endif()
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
  endforeach()
endfunction()
