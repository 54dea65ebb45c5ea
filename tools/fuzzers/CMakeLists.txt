# The fuzzers need Clang, but of trophic only the readers; tools/fuzz builds and runs them.
cmake_minimum_required(VERSION 3.20)
project(trophic_fuzzers LANGUAGES CXX)
set(CMAKE_CXX_STANDARD 20)
find_package(fmt REQUIRED)

set(checks -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
add_compile_options(-O1 -gline-tables-only -D_GLIBCXX_ASSERTIONS
                    -fsanitize=fuzzer-no-link ${checks})
add_link_options(-fsanitize=fuzzer ${checks})

set(root "${PROJECT_SOURCE_DIR}/../..")
file(GLOB_RECURSE sources CONFIGURE_DEPENDS "${root}/src/model/*.cpp" "${root}/src/input/*.cpp")
list(FILTER sources EXCLUDE REGEX "/(command_line|raster)\\.cpp$")
add_library(readers STATIC ${sources})
set_target_properties(readers PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
target_include_directories(readers PUBLIC "${root}/include")
target_link_libraries(readers PUBLIC fmt::fmt)

foreach(reader expression ini ode table)
  add_executable(${reader} ${reader}.cpp)
  target_link_libraries(${reader} PRIVATE readers)
endforeach()
