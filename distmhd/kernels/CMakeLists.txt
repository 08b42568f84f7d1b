cmake_minimum_required(VERSION 3.20)
project(distmhd_kernels LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
option(DISTMHD_WERROR "Treat compiler warnings as errors" OFF)

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)

file(GLOB SOURCES CONFIGURE_DEPENDS module.cpp */*.cpp)
list(FILTER SOURCES EXCLUDE REGEX "vector_avx")
nanobind_add_module(_native NOMINSIZE NB_SUPPRESS_WARNINGS ${SOURCES})
target_include_directories(_native PRIVATE .)
target_compile_options(_native PRIVATE -Wall -Wextra -Wshadow $<$<BOOL:${DISTMHD_WERROR}>:-Werror>)

file(GLOB HASHED module.cpp */*.?pp)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${HASHED})
foreach(path ${HASHED})
    file(SHA256 ${path} digest)
    string(SHA256 DIGEST "${DIGEST}${digest}")
endforeach()
set_source_files_properties(core/digest.cpp PROPERTIES COMPILE_DEFINITIONS DISTMHD_SOURCES_DIGEST="${DIGEST}")

# Only these two files may hold vector instructions; vector_path.cpp picks one at run time.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64" AND NOT CMAKE_OSX_ARCHITECTURES MATCHES "arm64")
    target_sources(_native PRIVATE vectors/vector_avx2.cpp vectors/vector_avx512.cpp)
    target_compile_definitions(_native PRIVATE DISTMHD_X86)
    target_compile_options(_native PRIVATE -mpopcnt)
    set_source_files_properties(vectors/vector_avx2.cpp PROPERTIES COMPILE_OPTIONS "-mavx2")
    set_source_files_properties(vectors/vector_avx512.cpp PROPERTIES COMPILE_OPTIONS "-mavx512f;-mavx512bw")
endif()

install(TARGETS _native LIBRARY DESTINATION distmhd/kernels)
