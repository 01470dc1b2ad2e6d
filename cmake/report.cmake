# The page's style and scripts are compiled into the library, so that it needs no file at run time.
block()
  set(folder ${PROJECT_SOURCE_DIR}/src/report)
  foreach(name page.css painter.js map.js page.js)
    string(MAKE_C_IDENTIFIER ${name} variable)
    file(READ ${folder}/${name} ${variable})
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${folder}/${name})
  endforeach()
  configure_file(${folder}/assets.cpp.in report_assets.cpp @ONLY)
  target_sources(gridsplit PRIVATE ${PROJECT_BINARY_DIR}/report_assets.cpp)

  # Many small files over the same headers: as one, they compile in a third of the time.
  list(FILTER library_sources INCLUDE REGEX "/src/report/[^/]*$")
  set_source_files_properties(${library_sources} PROPERTIES UNITY_GROUP report)
endblock()
