// DuckDB's Python client looks for Ctrl-C only between tasks, and all the turns of a job are one task.
#pragma once

#include <interrupts.h>

#include <mutex>

namespace restless {

class CtrlCWatch {
  public:
    CtrlCWatch() {
        std::lock_guard lock(mutex_);
        n_watching_++, chain_handler();
    }

    ~CtrlCWatch() {
        std::lock_guard lock(mutex_);
        if (!--n_watching_) unchain_handler();
    }

    bool has_fired() const { return interrupts_seen != seen_; }

  private:
    static inline std::mutex mutex_;
    static inline int n_watching_ = 0;
    const int seen_ = interrupts_seen;
};

}  // namespace restless
