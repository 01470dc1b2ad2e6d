# The library is static, so a program that uses it links what it does.
include(CMakeFindDependencyMacro)
find_dependency(fmt)
find_dependency(Iconv)
find_dependency(Threads)
include(${CMAKE_CURRENT_LIST_DIR}/solvers.cmake)
include(${CMAKE_CURRENT_LIST_DIR}/gridsplit-targets.cmake)
