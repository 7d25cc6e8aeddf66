// The DuckDB extension: a bridge that moves vectors to a worker process, which runs the package, and rows back.
// It knows no verb or option, but runs the SQL of `sql/`. It uses DuckDB's stable C API, and compiles as this one unit.
#include "turns.hpp"

duckdb_ext_api_v1 duckdb_ext_api;

static shared_ptr<duckdb_result> execute(duckdb_connection connection, const string &statements) {
    shared_ptr<duckdb_result> result(new duckdb_result{}, [](auto *done) { duckdb_destroy_result(done), delete done; });
    if (duckdb_query(connection, statements.c_str(), result.get())) throw failure(duckdb_result_error(result.get()));
    return result;
}

// On a connection of its own, so that a failure costs the user's transaction nothing.
static void load(duckdb_database handle) {
    own_path();
    Owned<duckdb_connection> connection(nullptr, duckdb_disconnect);
    if (duckdb_connect(handle, connection.place()) != DuckDBSuccess) throw std::bad_alloc();
    execute(connection, SQL_catalog);
    auto database = std::make_shared<Database>();
    add_owners(connection);
    add_gathering(connection);
    add_asking(connection, database);
    add_turns(connection, database, *execute(connection, SQL_hits));
    string macros = string(SQL_route_bridge) + SQL_types + SQL_indexes + SQL_calls + SQL_verbs;
    execute(connection, "BEGIN;" + macros + "COMMIT");
}

extern "C" [[gnu::visibility("default")]] bool restless_init_c_api(duckdb_extension_info info,
                                                                   duckdb_extension_access *access) {
    auto api = static_cast<const duckdb_ext_api_v1 *>(access->get_api(info, API_VERSION));
    if (!api) return false;
    static std::once_flag once;  // another database's queries may be reading it
    std::call_once(once, [&] { duckdb_ext_api = *api; });
    bool is_loaded = false;
    guarded(access->set_error, info, [&] { load(*access->get_database(info)), is_loaded = true; });
    return is_loaded;
}
