# The DuckDB extension, as the target `extension`.
enable_language(CXX)
find_package(Threads REQUIRED)
set(api_version 1.2.0)
file(STRINGS "${PROJECT_SOURCE_DIR}/pyproject.toml" version REGEX "^version = ")
string(REGEX MATCH "[0-9][^\"]*" version "${version}")

set(headers "$ENV{RESTLESS_DUCKDB_HEADERS}")
if(NOT headers)
  set(headers "${CMAKE_CURRENT_BINARY_DIR}/include")
endif()
if(NOT EXISTS "${headers}/duckdb_extension.h")
  execute_process(
    COMMAND "${Python_EXECUTABLE}" "${CMAKE_CURRENT_SOURCE_DIR}/headers.py" ${api_version} "${headers}"
    RESULT_VARIABLE failed)
  if(failed)
    message(FATAL_ERROR "pip could not fetch DuckDB's headers. Name a folder with those of DuckDB ${api_version} in the "
                        "environment variable RESTLESS_DUCKDB_HEADERS, or build with RESTLESS_EXTENSION=OFF.")
  endif()
endif()

file(GLOB macros CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/restless_polars/_macros/*.*")
add_custom_command(
  OUTPUT declared.hpp
  COMMAND Python::Interpreter -B "${CMAKE_CURRENT_SOURCE_DIR}/generate.py" declared.hpp
  DEPENDS generate.py declarations.json "${PROJECT_SOURCE_DIR}/restless_polars/_tuning.py" ${macros}
  VERBATIM)

add_library(extension MODULE extension.cpp "${CMAKE_CURRENT_BINARY_DIR}/declared.hpp")
set_target_properties(extension PROPERTIES PREFIX "" OUTPUT_NAME restless SUFFIX .duckdb_extension
                      LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}" CXX_STANDARD 17 CXX_VISIBILITY_PRESET hidden)
target_include_directories(extension PRIVATE . "${CMAKE_CURRENT_BINARY_DIR}")
target_include_directories(extension SYSTEM PRIVATE "${headers}")
target_compile_definitions(extension PRIVATE API_VERSION="v${api_version}")
target_compile_options(extension PRIVATE -Wall -Wextra $<$<CONFIG:Release>:-O2>)
target_link_libraries(extension PRIVATE restless Threads::Threads)
if(APPLE)
  set(platform osx)
else()
  set(platform linux)
  # With `-z defs`, a stray call into Python fails the link.
  target_link_options(extension PRIVATE "LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map" "LINKER:-z,defs")
endif()
if(CMAKE_SYSTEM_PROCESSOR MATCHES "aarch64|arm64")
  string(APPEND platform _arm64)
else()
  string(APPEND platform _amd64)
endif()
add_custom_command(
  TARGET extension POST_BUILD
  COMMAND Python::Interpreter "${CMAKE_CURRENT_SOURCE_DIR}/footer.py" $<TARGET_FILE:extension> ${api_version} ${platform} ${version}
  VERBATIM)
# As a plain file: stripping it, or changing its paths, would lose the footer.
install(PROGRAMS $<TARGET_FILE:extension> DESTINATION restless_polars/_kernel)
