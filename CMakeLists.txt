cmake_minimum_required(VERSION 3.18...3.31)
project(restless_polars LANGUAGES C)
include(CheckCCompilerFlag)

option(RESTLESS_OPENMP "Use OpenMP if the compiler has it" ON)
option(RESTLESS_SANITIZE "Build with AddressSanitizer and UBSan" OFF)

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_VISIBILITY_PRESET hidden)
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

# Cython looks for a module's .pxd under its package's name, so it gets a copy of ext/ laid out that way.
set(stage "${CMAKE_CURRENT_BINARY_DIR}/stage")
set(package "${stage}/restless_polars/_ext")
file(GLOB modules CONFIGURE_DEPENDS ext/*.pyx)
file(GLOB declarations CONFIGURE_DEPENDS ext/*.pxd)
file(MAKE_DIRECTORY "${package}")
file(CONFIGURE OUTPUT "${package}/__init__.py" CONTENT "")
file(CONFIGURE OUTPUT "${stage}/restless_polars/__init__.py" CONTENT "")
foreach(file IN LISTS modules declarations)
  configure_file("${file}" "${package}/" COPYONLY)
endforeach()

foreach(file IN LISTS modules)
  get_filename_component(name "${file}" NAME_WE)
  add_custom_command(
    OUTPUT "${name}.c"
    COMMAND Python::Interpreter -m cython -3 --fast-fail -I "${stage}" -o "${CMAKE_CURRENT_BINARY_DIR}/${name}.c"
            -X boundscheck=False,wraparound=False,cdivision=True,auto_pickle=False,binding=False
            "restless_polars/_ext/${name}.pyx"
    WORKING_DIRECTORY "${stage}"
    DEPENDS "${file}" ${declarations}
    VERBATIM)
  python_add_library(${name} MODULE "${CMAKE_CURRENT_BINARY_DIR}/${name}.c" WITH_SOABI)
  target_include_directories(${name} PRIVATE ext)
  target_link_libraries(${name} PRIVATE m)
  if(OpenMP_C_FOUND)
    target_link_libraries(${name} PRIVATE OpenMP::OpenMP_C)
  endif()
  install(TARGETS ${name} DESTINATION restless_polars/_ext)
endforeach()

# Only a back end's own file gets its flags. dispatch.c checks the CPU before it is called.
target_sources(sieve PRIVATE ext/simd/dispatch.c ext/simd/portable.c)
function(add_backend name flags)
  check_c_compiler_flag("${flags}" can_build_${name})
  if(can_build_${name})
    target_sources(sieve PRIVATE ext/simd/${name}.c)
    target_compile_definitions(sieve PRIVATE HAVE_${name})
    set_source_files_properties(ext/simd/${name}.c PROPERTIES COMPILE_FLAGS "${flags}")
  endif()
endfunction()
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64|amd64")
  add_backend(avx2_pclmul "-mavx2 -mpclmul")
  add_backend(avx2_vpclmul "-mavx2 -mvpclmulqdq")
  add_backend(avx512_vpclmul "-mavx512f -mvpclmulqdq")
elseif(CMAKE_SYSTEM_PROCESSOR MATCHES "aarch64|arm64")
  add_backend(neon_pmull "-march=armv8-a+crypto")
endif()

install(DIRECTORY sql/ DESTINATION restless_polars/_sql FILES_MATCHING PATTERN "*.sql")
