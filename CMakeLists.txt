cmake_minimum_required(VERSION 3.20)
# C is on because FindHDF5 and LLVM's package probe with the C compiler.
project(trophic VERSION 0.1.0 LANGUAGES C CXX)

option(TROPHIC_TESTS "Build the tests" ON)
option(TROPHIC_WERROR "Treat compiler warnings as errors" OFF)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
# The hot loops are compiled at run time, so -O3 would only lengthen the build.
string(REPLACE "-O3" "-O2" CMAKE_CXX_FLAGS_RELEASE "${CMAKE_CXX_FLAGS_RELEASE}")

set(MPI_CXX_SKIP_MPICXX ON)
set(HDF5_PREFER_PARALLEL ON)
find_package(MPI REQUIRED COMPONENTS C CXX)
find_package(HDF5 REQUIRED COMPONENTS C HL)
if(NOT HDF5_IS_PARALLEL)
  message(FATAL_ERROR "trophic needs an HDF5 built with MPI; set HDF5_ROOT to one")
endif()
find_package(LLVM REQUIRED CONFIG HINTS /usr/lib/llvm-14)
# LLVM's own folder holds a link that belongs to Debian's -dev package. Reached through that, the
# library is at random left out of the dependencies that dpkg-shlibdeps finds.
get_target_property(llvm_link LLVM LOCATION)
file(REAL_PATH "${llvm_link}" llvm_library)
find_package(Boost CONFIG REQUIRED COMPONENTS program_options)
find_package(Iconv REQUIRED)
find_package(Eigen3 REQUIRED NO_MODULE)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(PETSC REQUIRED IMPORTED_TARGET PETSc)
pkg_check_modules(SLEEF REQUIRED IMPORTED_TARGET sleef)
include(tools/check-sleef.cmake)
pkg_check_modules(FFTW REQUIRED IMPORTED_TARGET fftw3)
find_path(RANDOM123_INCLUDE_DIR Random123/philox.h REQUIRED)

# Without contraction, a sum rounds the same way wherever the compiler inlines it.
add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wno-missing-field-initializers
                    -ffp-contract=off -fno-math-errno $<$<BOOL:${TROPHIC_WERROR}>:-Werror>)

# Adds every source under `root` to `target`, one translation unit per folder: a library's headers
# are then parsed once per part, which keeps the build and clang-tidy short.
function(trophic_sources target root)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE "${root}" "${root}/*.cpp")
  list(FILTER sources INCLUDE REGEX "/")
  foreach(source IN LISTS sources)
    get_filename_component(folder "${source}" DIRECTORY)
    string(MAKE_C_IDENTIFIER "${folder}" group)
    target_sources(${target} PRIVATE "${root}/${source}")
    set_source_files_properties("${root}/${source}" PROPERTIES UNITY_GROUP "${group}")
  endforeach()
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
endfunction()

add_library(trophic_core STATIC)
trophic_sources(trophic_core "${PROJECT_SOURCE_DIR}/src")
target_include_directories(trophic_core PUBLIC include)
target_include_directories(trophic_core SYSTEM PRIVATE
  ${LLVM_INCLUDE_DIRS} ${HDF5_INCLUDE_DIRS} ${RANDOM123_INCLUDE_DIR})
target_compile_definitions(trophic_core PRIVATE TROPHIC_VERSION="${PROJECT_VERSION}")
target_link_libraries(trophic_core
  PUBLIC fmt::fmt nlohmann_json::nlohmann_json
  PRIVATE MPI::MPI_CXX ${HDF5_HL_LIBRARIES} ${HDF5_LIBRARIES} "${llvm_library}" PkgConfig::PETSC
          PkgConfig::SLEEF PkgConfig::FFTW Boost::program_options Eigen3::Eigen Iconv::Iconv
          ${CMAKE_DL_LIBS})

add_executable(trophic src/main.cpp)
target_link_libraries(trophic PRIVATE trophic_core)

# The program looks for its inputs and its Python package beside it; see src/cli/installation.cpp.
file(MAKE_DIRECTORY "${PROJECT_BINARY_DIR}/share/trophic" "${PROJECT_BINARY_DIR}/python")
file(CREATE_LINK "${PROJECT_SOURCE_DIR}/inputs" "${PROJECT_BINARY_DIR}/share/trophic/inputs" SYMBOLIC)
file(CREATE_LINK "${PROJECT_SOURCE_DIR}/tools/python/trophic" "${PROJECT_BINARY_DIR}/python/trophic"
     SYMBOLIC)
# trophic-job runs the program that lies beside it.
configure_file(jobs/trophic-job trophic-job COPYONLY)
include(tools/install.cmake)

if(TROPHIC_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
