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
# The kernel is one unit, in which GCC would otherwise stop inlining even the smallest functions.
add_compile_options($<$<C_COMPILER_ID:GNU>:--param=inline-unit-growth=100>)
if(RESTLESS_SANITIZE)
  add_compile_options(-O1 -g1 -fsanitize=address,undefined -fno-sanitize-recover=undefined)
  add_link_options(-fsanitize=address,undefined)
endif()
if(RESTLESS_INVARIANTS OR RESTLESS_SANITIZE)
  add_compile_definitions(RESTLESS_INVARIANTS=1)
endif()

# The kernel, and its binding.
set(structs "${PROJECT_SOURCE_DIR}/restless_polars/_kernel/structs.py")
add_custom_command(
  OUTPUT structs.pxd copying.pxi
  COMMAND Python::Interpreter "${PROJECT_SOURCE_DIR}/ext/python/declare.py" "${structs}" .
  DEPENDS ext/python/declare.py "${structs}"
  VERBATIM)
file(GLOB_RECURSE kernel_files CONFIGURE_DEPENDS ext/*.pxd ext/*.pxi)
add_custom_command(
  OUTPUT binding.c
  COMMAND Python::Interpreter -m cython -3 --fast-fail -I "${PROJECT_SOURCE_DIR}/ext" -I "${PROJECT_BINARY_DIR}"
          -X boundscheck=False,wraparound=False,cdivision=True --module-name restless_polars._kernel.binding
          -o binding.c "${PROJECT_SOURCE_DIR}/ext/python/binding.pyx"
  DEPENDS ext/python/binding.pyx ${kernel_files} "${PROJECT_BINARY_DIR}/structs.pxd" "${PROJECT_BINARY_DIR}/copying.pxi"
  VERBATIM)
python_add_library(binding MODULE "${PROJECT_BINARY_DIR}/binding.c" ext/sieve/simd/dispatch.c ext/sieve/simd/portable.c
                   WITH_SOABI)
target_include_directories(binding PRIVATE ext ext/include)
target_link_libraries(binding PRIVATE m)
install(TARGETS binding DESTINATION restless_polars/_kernel)
if(OpenMP_C_FOUND)
  target_link_libraries(binding PRIVATE OpenMP::OpenMP_C)
endif()

# A build with invariants refuses a number that is narrowed unchecked. No user's build depends on a warning.
if((RESTLESS_INVARIANTS OR RESTLESS_SANITIZE) AND CMAKE_C_COMPILER_ID STREQUAL "GNU")
  add_custom_command(
    OUTPUT narrowings.stamp
    COMMAND Python::Interpreter "${PROJECT_SOURCE_DIR}/ext/python/find_narrowings.py" binding.c "${CMAKE_C_COMPILER}"
            "-I$<JOIN:$<TARGET_PROPERTY:binding,INCLUDE_DIRECTORIES>,;-I>"
    COMMAND "${CMAKE_COMMAND}" -E touch narrowings.stamp
    DEPENDS ext/python/find_narrowings.py "${PROJECT_BINARY_DIR}/binding.c"
    COMMAND_EXPAND_LISTS VERBATIM)
  target_sources(binding PRIVATE "${PROJECT_BINARY_DIR}/narrowings.stamp")
  file(GLOB vector_files ext/sieve/simd/*.c)
  set_source_files_properties(${vector_files} PROPERTIES COMPILE_OPTIONS "-Werror=conversion;-Wno-sign-conversion")
endif()

# Only a back end's own file gets its flags. dispatch.c checks the CPU before it is called.
function(add_backend name flags)
  check_c_compiler_flag("${flags}" can_build_${name})
  if(can_build_${name})
    target_sources(binding PRIVATE ext/sieve/simd/${name}.c)
    target_compile_definitions(binding PRIVATE HAVE_${name})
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

# The macros, and the extension that runs them in any client of DuckDB's.
file(GLOB macros CONFIGURE_DEPENDS sql/*.sql)
install(FILES ${macros} DESTINATION restless_polars/_kernel/sql)
if(RESTLESS_EXTENSION AND CMAKE_SYSTEM_NAME STREQUAL "Linux")
  add_subdirectory(ext/duckdb)
endif()
