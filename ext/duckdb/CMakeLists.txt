# The DuckDB extension, as the target `extension`.
enable_language(CXX)
find_package(Threads REQUIRED)
include(CheckSymbolExists)
set(api_version 1.2.0)  # of the headers, in headers.py
file(STRINGS "${PROJECT_SOURCE_DIR}/pyproject.toml" version REGEX "^version = ")
string(REGEX MATCH "[0-9][^\"]*" version "${version}")

set(headers "$ENV{RESTLESS_DUCKDB_HEADERS}")
if(NOT headers)
  set(headers "${CMAKE_CURRENT_BINARY_DIR}/include")
endif()
if(NOT EXISTS "${headers}/duckdb_extension.h")
  execute_process(
    COMMAND "${Python_EXECUTABLE}" "${CMAKE_CURRENT_SOURCE_DIR}/headers.py" "${headers}"
    RESULT_VARIABLE failed)
  if(failed)
    message(FATAL_ERROR "DuckDB's headers could not be fetched. Name a folder with those of DuckDB ${api_version} in the "
                        "environment variable RESTLESS_DUCKDB_HEADERS, or build with RESTLESS_EXTENSION=OFF.")
  endif()
endif()

# The SQL is built in, so that a copy of the file still works. The stamp tells its package from another build's.
file(GLOB sources CONFIGURE_DEPENDS *.?pp "${PROJECT_SOURCE_DIR}/sql/*.sql")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${sources})
foreach(source ${sources})
  file(READ "${source}" text)
  string(SHA1 stamp "${stamp}${text}")
  if(source MATCHES "([a-z_]+)\\.sql$")
    string(APPEND built "constexpr char SQL_${CMAKE_MATCH_1}[] = R\"sql(${text})sql\";\n")
  endif()
endforeach()
file(WRITE "${CMAKE_CURRENT_BINARY_DIR}/built.hpp" "${built}constexpr char STAMP[] = \"${stamp}\";\n")
file(WRITE "${PROJECT_BINARY_DIR}/restless.stamp" "${stamp}")

add_library(extension MODULE extension.cpp)
set_target_properties(extension PROPERTIES PREFIX "" OUTPUT_NAME restless SUFFIX .duckdb_extension
                      LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}" CXX_STANDARD 17 CXX_VISIBILITY_PRESET hidden)
target_include_directories(extension PRIVATE ../include "${CMAKE_CURRENT_BINARY_DIR}")
target_include_directories(extension SYSTEM PRIVATE "${headers}")
target_compile_definitions(extension PRIVATE API_VERSION="v${api_version}")
target_compile_options(extension PRIVATE -Wall -Wextra $<$<CONFIG:Release>:-O2>)
target_link_libraries(extension PRIVATE Threads::Threads ${CMAKE_DL_LIBS})
target_link_options(extension PRIVATE "LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map" "LINKER:-z,defs")
# As DuckDB names its own platform, which is amd64 on every 64-bit CPU but Arm.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "aarch64|arm64")
  set(platform linux_arm64)
else()
  set(platform linux_amd64)
endif()
check_symbol_exists(__GLIBC__ features.h has_glibc)
if(NOT has_glibc)
  string(APPEND platform _musl)
endif()
add_custom_command(
  TARGET extension POST_BUILD
  COMMAND Python::Interpreter "${CMAKE_CURRENT_SOURCE_DIR}/footer.py" $<TARGET_FILE:extension> ${api_version} ${platform} ${version}
  VERBATIM)
# As a plain file: stripping it, or changing its paths, would lose the footer.
install(PROGRAMS $<TARGET_FILE:extension> DESTINATION restless_polars/_kernel)
install(FILES "${PROJECT_BINARY_DIR}/restless.stamp" DESTINATION restless_polars/_kernel)
