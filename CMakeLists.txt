cmake_minimum_required(VERSION 3.18...3.31)
project(restless_polars LANGUAGES C)
include(CheckCCompilerFlag)

option(RESTLESS_OPENMP "Use OpenMP if the compiler has it" ON)
option(RESTLESS_EXTENSION "Build the DuckDB extension" ON)
option(RESTLESS_INVARIANTS "Check the kernel's invariants" OFF)
option(RESTLESS_SANITIZE "Build with AddressSanitizer and UBSan, and check the invariants" OFF)

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
find_package(Python REQUIRED COMPONENTS Interpreter Development.Module)
if(RESTLESS_OPENMP)
  find_package(OpenMP COMPONENTS C)
endif()

# No contraction: a fused multiply-add would make prices, and so the paths found, differ between CPUs.
add_compile_options(-fno-strict-aliasing -ffp-contract=off)
if(RESTLESS_SANITIZE)
  add_compile_options(-O1 -g1 -fsanitize=address,undefined -fno-sanitize-recover=undefined)
  add_link_options(-fsanitize=address,undefined)
endif()
if(RESTLESS_INVARIANTS OR RESTLESS_SANITIZE)
  add_compile_definitions(RESTLESS_INVARIANTS=1)
endif()

# The kernel. It reads Python's headers, as all of Cython's output does, but uses no symbol of Python's.
file(GLOB_RECURSE rooms CONFIGURE_DEPENDS ext/*.pxd)
add_custom_command(
  OUTPUT kernel.c
  COMMAND Python::Interpreter "${PROJECT_SOURCE_DIR}/ext/cythonize.py" kernel.c
  DEPENDS ext/cythonize.py ext/kernel.pyx ${rooms}
  VERBATIM)
add_library(restless STATIC "${PROJECT_BINARY_DIR}/kernel.c" ext/sieve/simd/dispatch.c ext/sieve/simd/portable.c)
target_include_directories(restless PUBLIC ext/include PRIVATE ext ${Python_INCLUDE_DIRS})
target_link_libraries(restless PRIVATE m)
if(OpenMP_C_FOUND)
  target_link_libraries(restless PRIVATE OpenMP::OpenMP_C)
endif()

# Only a back end's own file gets its flags. dispatch.c checks the CPU before it is called.
function(add_backend name flags)
  check_c_compiler_flag("${flags}" can_build_${name})
  if(can_build_${name})
    target_sources(restless PRIVATE ext/sieve/simd/${name}.c)
    target_compile_definitions(restless PRIVATE HAVE_${name})
    set_source_files_properties(ext/sieve/simd/${name}.c PROPERTIES COMPILE_FLAGS "${flags}")
  endif()
endfunction()
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64|amd64")
  add_backend(avx2_pclmul "-mavx2 -mpclmul")
  add_backend(avx2_vpclmul "-mavx2 -mvpclmulqdq")
  add_backend(avx512_vpclmul "-mavx512f -mvpclmulqdq")
elseif(CMAKE_SYSTEM_PROCESSOR MATCHES "aarch64|arm64")
  add_backend(neon_pmull "-march=armv8-a+crypto")
endif()

# Its client in Python.
add_custom_command(
  OUTPUT binding.c
  COMMAND Python::Interpreter -m cython -3 --fast-fail -I "${PROJECT_SOURCE_DIR}/ext/include" -o binding.c
          --module-name restless_polars._kernel.binding "${PROJECT_SOURCE_DIR}/ext/python/binding.pyx"
  DEPENDS ext/python/binding.pyx ext/python/functions.pxd ext/include/restless.pxd
  VERBATIM)
python_add_library(binding MODULE "${PROJECT_BINARY_DIR}/binding.c" WITH_SOABI)
target_link_libraries(binding PRIVATE restless)
install(TARGETS binding DESTINATION restless_polars/_kernel)

# Its client in DuckDB.
if(RESTLESS_EXTENSION)
  add_subdirectory(ext/duckdb)
endif()

# Its clients in C, which are tests. They need -O1 or more, at which the compiler drops Cython's unused helpers.
foreach(test client fuzz_header)
  add_executable(${test} EXCLUDE_FROM_ALL tests/kernel/${test}.c)
  target_compile_options(${test} PRIVATE -Wall -Wextra -Wpedantic -Werror)
  target_link_libraries(${test} PRIVATE restless)
endforeach()
