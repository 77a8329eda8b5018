# cmake -S . -B build -DCONGTAX_INCLUDE="$(python -c 'import congtax; print(congtax.get_include())')"
cmake_minimum_required(VERSION 3.16)
project(place_jobs LANGUAGES CXX)

set(CONGTAX_INCLUDE "${CMAKE_CURRENT_SOURCE_DIR}/../../csrc/include"
    CACHE PATH "What congtax.get_include() returns")
add_subdirectory("${CONGTAX_INCLUDE}/.." congtax)

add_executable(place_jobs place_jobs.cpp)
target_link_libraries(place_jobs PRIVATE congtax::congtax)
