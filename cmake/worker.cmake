# Adds the target gridsplit_worker_path, whose one object file holds the path of this program: see worker_path.cpp.
function(add_gridsplit_worker_path program)
  add_library(gridsplit_worker_path OBJECT EXCLUDE_FROM_ALL ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/worker_path.cpp)
  target_compile_definitions(gridsplit_worker_path PRIVATE GRIDSPLIT_WORKER_PATH="$<TARGET_FILE:${program}>")
  target_compile_features(gridsplit_worker_path PRIVATE cxx_std_20)
  set_target_properties(gridsplit_worker_path PROPERTIES POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden)
  add_dependencies(gridsplit_worker_path ${program})
endfunction()
