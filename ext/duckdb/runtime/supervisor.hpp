// Runs the kernel within a call's threads and memory, and keeps it stoppable.
#pragma once

#include <mutex>
#include <thread>

#include "base/errors.hpp"
#include "base/tuning.hpp"
#include "runtime/resources.hpp"

namespace restless {

using Timer = std::chrono::steady_clock;

class Supervisor {
  public:
    std::atomic<bool> is_stopped{false};
    int threads = 1;
    uint64_t memory_limit = UINT64_MAX;

    void begin(uint64_t most_threads, uint64_t requested_memory) {
        // OpenMP ends the process if it cannot start a thread.
        threads = std::clamp<uint64_t>(most_threads, 1, std::max(std::thread::hardware_concurrency(), 64u));
        memory_limit = memory_budget(requested_memory);
        began_ = Timer::now();
    }

    // From any thread.
    void stop() {
        std::lock_guard lock(mutex_);
        is_stopped = true;
        if (running_) restless_cancel(running_);
    }

    double seconds() const { return std::chrono::duration<double>(Timer::now() - began_).count(); }
    void leave_out(Timer::duration idle) { began_ += idle; }  // the reader's time, which no time limit should count
    uint64_t room() const { return memory_limit > held_ ? memory_limit - held_ : 1; }

    // Refuse before a large allocation outside the kernel.
    void require(uint64_t n_bytes, bool for_result = false) const {
        if (n_bytes > room()) throw OutOfMemory(n_bytes, for_result);
    }

    // Take what the call has built, and keeps, off the room for the rest of its work.
    void hold(uint64_t n_bytes) { held_ += n_bytes; }

    // The work takes a control, returns a status, and throws nothing.
    template <class Work> void run(Work work, bool alone = false) {
        std::unique_ptr<restless_control, void (*)(restless_control *)> control(
            restless_control_new({alone ? 1 : threads, room(), 0}), restless_control_free);
        if (!control) throw std::bad_alloc();
        watch(control.get());
        restless_status status = work(control.get());
        watch(nullptr);
        const restless_error &error = *restless_last_error(control.get());
        switch (status) {
        case RESTLESS_OK: return;
        case RESTLESS_INVALID: refuse(error.message);
        case RESTLESS_PAST_LIMIT: past_limit(error.message);
        case RESTLESS_OUT_OF_MEMORY: throw OutOfMemory(error.needed_bytes, error.for_result);
        case RESTLESS_CANCELLED: throw Cancelled();
        default: throw Error("RestlessError", error.message);
        }
    }

    Error explain(const std::bad_alloc &failure) const {
        auto refusal = dynamic_cast<const OutOfMemory *>(&failure);
        string cause = refusal && refusal->needed + held_ > memory_limit
                           ? "needs more memory than the limit of " + size_text(memory_limit)
                           : "ran out of memory";
        if (refusal && refusal->for_result)
            return {"LimitError", cat("the result ", cause,
                                      "; ask for less (fewer `sources`, `targets` or `runs`, a lower `max_hops` or "
                                      "`max_duration`, `first=True` for arrivals, `top` for chains and cycles), or "
                                      "raise `memory_limit`")};
        return {"LimitError", cat("the work ", cause,
                                  "; use fewer `threads`, fewer edges or a lower `max_hops`, or raise `memory_limit`")};
    }

  private:
    static string size_text(uint64_t n_bytes) {
        for (auto [unit, shift] : {std::pair{" GiB", 30}, {" MiB", 20}, {" KiB", 10}})
            if (uint64_t tenths = std::nearbyint(std::ldexp(n_bytes * 10.0, -shift)); n_bytes >> shift)
                return cat(with_commas(tenths / 10), ".", tenths % 10, unit);
        return cat(n_bytes, " bytes");
    }

    void watch(restless_control *control) {
        std::lock_guard lock(mutex_);
        if ((running_ = control) && is_stopped) restless_cancel(control);
    }

    std::mutex mutex_;
    restless_control *running_ = nullptr;
    uint64_t held_ = 0;
    Timer::time_point began_;
};

// Waits for a lock only as long as its own query goes on.
inline std::unique_lock<std::timed_mutex> lock_unless_stopped(std::timed_mutex &mutex) {
    std::unique_lock lock(mutex, std::defer_lock);
    while (!lock.try_lock_for(TURN_TIME)) poll();
    return lock;
}

}  // namespace restless
