# The core as the static library congtax::congtax, for add_subdirectory or FetchContent.
cmake_minimum_required(VERSION 3.16)
project(congtax LANGUAGES CXX)

find_package(Threads REQUIRED)
file(GLOB_RECURSE sources CONFIGURE_DEPENDS "${CMAKE_CURRENT_SOURCE_DIR}/*.cpp")
# A build folder in here holds CMake's own probes.
list(FILTER sources EXCLUDE REGEX "/CMakeFiles/")

add_library(congtax STATIC ${sources})
add_library(congtax::congtax ALIAS congtax)
# First in the search, since the embedding project may have a base/error.hpp of its own.
target_include_directories(congtax BEFORE PRIVATE . PUBLIC include)
target_compile_features(congtax PUBLIC cxx_std_17)
target_link_libraries(congtax PRIVATE Threads::Threads)
set_target_properties(congtax PROPERTIES
  POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden UNITY_BUILD OFF)

# The arithmetic of setup.py, whatever the embedding project asks for, so that answers equal
# Python's to the bit. With no build type CMake would not optimise at all.
target_compile_options(congtax PRIVATE
  -fno-fast-math -ffp-contract=off -fno-math-errno $<$<CONFIG:>:-O3>)
