// Offsets of a time zone. The C API has no calendar and a function cannot query its own database, so this opens
// another.
#pragma once

#include "tables/types.hpp"

namespace restless {

class Zone {
  public:
    const string name;

    explicit Zone(string name) : name(std::move(name)) {}

    // Both in seconds.
    int64_t offset_at(int64_t instant) {
        if (name == "UTC" || name == "Etc/UTC") return 0;
        auto known = offsets_.find(instant);
        return known != offsets_.end() ? known->second : offsets_[instant] = ask(instant);
    }

    // None if a clock change skips or repeats that time.
    optional<int64_t> offset_of_local(int64_t local) {
        const int64_t day = DAY / SECOND, midnight = floor_divide(local, day) * day;
        int64_t before = offset_at(midnight - day), after = offset_at(midnight + 2 * day);
        if (before == after) return before;
        bool fits_before = offset_at(local - before) == before, fits_after = offset_at(local - after) == after;
        if (fits_before == fits_after) return {};
        return fits_before ? before : after;
    }

  private:
    int64_t ask(int64_t instant) {
        const char *query = "SELECT epoch(timezone($1::VARCHAR, to_timestamp($2::BIGINT)))::BIGINT - $2::BIGINT";
        if (!statement_) {
            Owned<duckdb_config> config(nullptr, duckdb_destroy_config);
            check(duckdb_create_config(config.place()));
            check(duckdb_set_config(config, "threads", "1"));
            check(duckdb_set_config(config, "autoinstall_known_extensions", "false"));
            check(duckdb_open_ext(nullptr, database_.place(), config, nullptr));
            check(duckdb_connect(database_, connection_.place()));
            check(duckdb_prepare(connection_, query, statement_.place()));
        }
        check(duckdb_bind_varchar(statement_, 1, name.c_str()));
        check(duckdb_bind_int64(statement_, 2, instant));
        duckdb_result result{};
        duckdb_state state = duckdb_execute_prepared(statement_, &result);
        Owned<duckdb_data_chunk> row(state == DuckDBSuccess ? duckdb_fetch_chunk(result) : nullptr,
                                     duckdb_destroy_data_chunk);
        duckdb_destroy_result(&result);
        check(row ? DuckDBSuccess : DuckDBError);
        return *data_of<int64_t>(duckdb_data_chunk_get_vector(row, 0));
    }

    void check(duckdb_state state) const {
        if (state != DuckDBSuccess)
            refuse("a local time cannot be read in the zone ", name, "; give it as a TIMESTAMPTZ");
    }

    Owned<duckdb_database> database_{nullptr, duckdb_close};
    Owned<duckdb_connection> connection_{nullptr, duckdb_disconnect};
    Owned<duckdb_prepared_statement> statement_{nullptr, duckdb_destroy_prepare};
    std::map<int64_t, int64_t> offsets_;
};

}  // namespace restless
