// SQL holds numbers in place of tables and jobs. An owner holds the things, and DuckDB frees it when the query ends.
#pragma once

#include "sql/jobs.hpp"

namespace restless {

// A number that is stale, or made up, finds nothing.
template <class Thing> class Handles {
  public:
    static uint64_t add(const shared_ptr<Thing> &thing) {
        std::lock_guard lock(all().mutex);
        all().things[all().last + 1] = thing;
        return ++all().last;
    }

    static shared_ptr<Thing> find(uint64_t handle) {
        std::lock_guard lock(all().mutex);
        auto found = all().things.find(handle);
        shared_ptr<Thing> thing = found == all().things.end() ? nullptr : found->second.lock();
        if (!thing) throw std::logic_error("a handle has outlived its query");
        return thing;
    }

    static void remove(uint64_t handle) {
        std::lock_guard lock(all().mutex);
        all().things.erase(handle);
    }

  private:
    struct All {
        std::mutex mutex;
        std::unordered_map<uint64_t, std::weak_ptr<Thing>> things;
        uint64_t last = 0;
    };

    static All &all() {  // never freed, since a host may close its database while the process exits
        static All *const registry = new All;
        return *registry;
    }
};

class Owner {
  public:
    uint64_t handle = 0;
    const shared_ptr<Workshop> workshop = std::make_shared<Workshop>();

    ~Owner() {
        Handles<Owner>::remove(handle);
        for (const auto &[number, job] : jobs_) job->stop(), Handles<Job>::remove(number);
        for (const auto &[number, rows] : tables_) Handles<Gathered>::remove(number);
    }

    uint64_t keep(shared_ptr<Gathered> rows) { return keep(std::move(rows), tables_); }
    uint64_t keep(shared_ptr<Job> job) { return keep(std::move(job), jobs_); }

  private:
    template <class Thing> using Kept = vector<std::pair<uint64_t, shared_ptr<Thing>>>;

    template <class Thing> uint64_t keep(shared_ptr<Thing> thing, Kept<Thing> &kept) {
        std::lock_guard lock(mutex_);
        return kept.emplace_back(0, thing).first = Handles<Thing>::add(thing);
    }

    std::mutex mutex_;
    Kept<Gathered> tables_;
    Kept<Job> jobs_;
};

}  // namespace restless
