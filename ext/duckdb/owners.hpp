// SQL holds numbers in place of tables and jobs. An owner holds the things, and DuckDB frees it when the query ends.
#pragma once

#include "jobs.hpp"

inline uint64_t new_number() {
    static std::atomic<uint64_t> last{0};
    return ++last;
}

// Has a number by which it can be found while it lives. One that is stale, or made up, finds nothing.
template <class Thing> class Numbered {
  public:
    const uint64_t number = new_number();

    template <class... Parts> static shared_ptr<Thing> make(Parts &&...parts) {
        auto thing = std::make_shared<Thing>(std::forward<Parts>(parts)...);
        std::lock_guard lock(mutex_);
        all_[thing->number] = thing;
        return thing;
    }

    static shared_ptr<Thing> find(uint64_t number) {
        std::lock_guard lock(mutex_);
        auto found = all_.find(number);
        shared_ptr<Thing> thing = found == all_.end() ? nullptr : found->second.lock();
        require(bool(thing), "a handle has outlived its query");
        return thing;
    }

    ~Numbered() {
        std::lock_guard lock(mutex_);
        all_.erase(number);
    }

  private:
    // Never freed, since a host may close its database while the process exits.
    static inline std::mutex &mutex_ = *new std::mutex;
    static inline auto &all_ = *new std::map<uint64_t, std::weak_ptr<Thing>>;
};

// The worker keeps its named indexes for as long as this lives.
struct Database {
    const uint64_t number = new_number();
    ~Database() { Worker::forget(number); }
};

struct NumberedJob : Job, Numbered<NumberedJob> {
    using Job::Job;
};

class Owner : public Numbered<Owner> {
  public:
    const shared_ptr<Store> store = std::make_shared<Store>();

    ~Owner() {
        if (has_asked_) Worker::forget(number);
    }

    template <class Thing> uint64_t keep(shared_ptr<Thing> thing) {
        std::lock_guard lock(mutex_);
        things_.push_back(thing);
        return thing->number;
    }

    uint64_t ask(Message &message, size_t n_questions, const Database &database, bool watches_ctrl_c) {
        std::call_once(first_job_, [&] {
            has_asked_ = true;
            if (watches_ctrl_c) ctrl_c_ = std::make_shared<CtrlCWatch>();
        });
        return keep(NumberedJob::make(message, n_questions, database.number, number, ctrl_c_));
    }

  private:
    std::mutex mutex_;
    vector<shared_ptr<void>> things_;
    std::once_flag first_job_;
    bool has_asked_ = false;
    shared_ptr<CtrlCWatch> ctrl_c_;
};

// A table of one row, with the number of a new owner.
inline void add_owners(duckdb_connection connection) {
    struct Scan {
        shared_ptr<Owner> owner = Owner::make();
        bool is_first = true;
    };
    Owned<duckdb_table_function> function(duckdb_create_table_function(), duckdb_destroy_table_function);
    duckdb_table_function_set_name(function, function_name("owner").c_str());
    duckdb_table_function_set_bind(function, [](duckdb_bind_info info) {
        duckdb_bind_set_cardinality(info, 1, false);
        duckdb_bind_add_result_column(info, "_restless_owner", logical(DUCKDB_TYPE_UBIGINT));
    });
    duckdb_table_function_set_init(function, [](duckdb_init_info info) {
        guarded(duckdb_init_set_error, info, [&] {
            Worker::current();  // it can start while the tables are read
            duckdb_init_set_init_data(info, new Scan, destroy<Scan>);
        });
    });
    duckdb_table_function_set_function(function, [](duckdb_function_info info, duckdb_data_chunk output) {
        Scan &scan = *static_cast<Scan *>(duckdb_function_get_init_data(info));
        *data_of<uint64_t>(duckdb_data_chunk_get_vector(output, 0)) = scan.owner->number;
        duckdb_data_chunk_set_size(output, std::exchange(scan.is_first, false));
    });
    check_registered(duckdb_register_table_function(connection, function), "owner");
}
