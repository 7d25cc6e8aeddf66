// The DuckDB extension: a client of the kernel's header, on DuckDB's stable C API. It compiles as this one unit.
#include "sql/asking.hpp"
#include "sql/gathering.hpp"
#include "sql/index_tables.hpp"
#include "sql/turns.hpp"

duckdb_ext_api_v1 duckdb_ext_api;

namespace restless {

static void execute(duckdb_connection connection, const char *statements) {
    duckdb_result result{};
    std::unique_ptr<duckdb_result, void (*)(duckdb_result *)> held(&result, duckdb_destroy_result);
    if (duckdb_query(connection, statements, &result) != DuckDBSuccess)
        throw Error("RestlessError", duckdb_result_error(&result));
}

// On a connection of its own, so that a failure costs the user's transaction nothing.
static void load(duckdb_database database) {
    Owned<duckdb_connection> connection(nullptr, duckdb_disconnect);
    if (duckdb_connect(database, connection.place()) != DuckDBSuccess) throw std::bad_alloc();
    execute(connection, ATTACH_CATALOG);
    auto indexes = std::make_shared<Indexes>();
    add_gathering(connection);
    add_asking(connection, indexes);
    add_turns(connection);
    add_index_tables(database, connection, indexes);
    execute(connection, CREATE_MACROS);
}

}  // namespace restless

extern "C" [[gnu::visibility("default")]] bool restless_init_c_api(duckdb_extension_info info,
                                                                   duckdb_extension_access *access) {
    auto api = static_cast<const duckdb_ext_api_v1 *>(access->get_api(info, API_VERSION));
    if (!api) return false;
    static std::once_flag once;  // another database's queries may be reading it
    std::call_once(once, [&] { duckdb_ext_api = *api; });
    bool is_loaded = false;
    restless::guarded(access->set_error, info, [&] { restless::load(*access->get_database(info)), is_loaded = true; });
    return is_loaded;
}
