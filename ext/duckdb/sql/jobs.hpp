// One question at work on a thread of its own, so that DuckDB's threads stay free to see an interrupt.
#pragma once

#include <condition_variable>
#include <deque>

#include "verbs/calls.hpp"

namespace restless {

struct Slice {
    shared_ptr<const Result> result;
    size_t first, count;
};

class Job {
  public:
    enum class State { going, one_turn_left, drained };
    const string verb;
    const bool is_group = verb == "reach_list";

    Job(shared_ptr<Handed> handed, shared_ptr<Indexes> indexes, shared_ptr<Workshop> workshop)
        : verb(handed->verb), handed_(std::move(handed)), indexes_(std::move(indexes)), workshop_(std::move(workshop)) {
    }

    ~Job() { stop(), join(); }

    void stop() {
        supervisor_.stop();
        std::lock_guard lock(mutex_);
        changed_.notify_all();
    }

    void join() {
        if (thread_.joinable()) thread_.join();
    }

    // Two readers would each get only some of its rows.
    void claim() {
        if (is_claimed_.exchange(true)) throw std::logic_error("a job has two readers");
    }

    // Lets it work until a turn's rows are there, or the time is up.
    State advance(Timer::time_point deadline) {
        std::unique_lock lock(mutex_);
        n_turns_++;
        if (!is_finished_ && n_waiting_ < most_waiting_ && Timer::now() < deadline && !supervisor_.is_stopped) {
            is_wanted_ = true;
            if (handed_) start();
            changed_.notify_all();
            changed_.wait_until(lock, deadline, [&] { return is_finished_ || n_waiting_ >= most_waiting_; });
        }
        if (workshop_->ctrl_c && workshop_->ctrl_c->has_fired()) throw Error("KeyboardInterrupt", "interrupted");
        if (failure_) std::rethrow_exception(failure_);
        if (!is_finished_ && supervisor_.is_stopped) throw Cancelled();
        if (is_finished_) join();
        return !is_finished_ || n_waiting_ > most_waiting_ ? State::going
               : n_waiting_                                ? State::one_turn_left
                                                           : State::drained;
    }

    size_t take(size_t most, vector<Slice> &slices) {
        std::lock_guard lock(mutex_);
        size_t n_taken = 0;
        while (n_taken < most && !waiting_.empty()) {
            Slice &next = waiting_.front();
            size_t count = std::min(next.count, most - n_taken);
            slices.push_back({next.result, next.first, count});
            next.first += count, next.count -= count, n_waiting_ -= count, n_taken += count;
            if (!next.count) waiting_.pop_front();
        }
        return n_taken;
    }

    size_t n_turns() const { return n_turns_; }
    size_t n_waiting() const { return n_waiting_; }

  private:
    void start() {
        try {
            thread_ = std::thread(&Job::work, this, handed_);
        } catch (const std::system_error &) {
            past_limit("the system refused a new thread; raise the process's limit on memory or threads");
        }
        handed_.reset();
    }

    void work(shared_ptr<Handed> handed) {
        stop_flag = &supervisor_.is_stopped;
        std::exception_ptr failure;
        try {
            auto turn = lock_unless_stopped(workshop_->turn);
            auto give = [&](Result result) {
                auto shared = std::make_shared<const Result>(std::move(result));
                std::lock_guard lock(mutex_);
                if (shared->size) waiting_.push_back({shared, 0, shared->size});
                if ((n_waiting_ += shared->size) >= most_waiting_) is_wanted_ = false, changed_.notify_all();
            };
            auto rest = [&] {
                std::unique_lock lock(mutex_);
                if (is_wanted_) return;
                Timer::time_point resting = Timer::now();
                turn.unlock();
                changed_.wait(lock, [&] { return is_wanted_ || supervisor_.is_stopped; });
                lock.unlock();
                poll();
                turn = lock_unless_stopped(workshop_->turn);
                supervisor_.leave_out(Timer::now() - resting);
            };
            try {
                Caller{std::move(handed), indexes_, *workshop_, supervisor_, give, rest}.answer();
            } catch (const std::bad_alloc &shortage) {
                throw supervisor_.explain(shortage);
            }
        } catch (...) {
            failure = std::current_exception();
        }
        std::lock_guard lock(mutex_);
        is_finished_ = true, failure_ = failure;
        changed_.notify_all();
    }

    const size_t most_waiting_ = is_group ? SIZE_MAX : ROWS_PER_TURN;
    shared_ptr<Handed> handed_;  // until it starts
    const shared_ptr<Indexes> indexes_;
    const shared_ptr<Workshop> workshop_;
    Supervisor supervisor_;
    std::mutex mutex_;
    std::condition_variable changed_;
    std::deque<Slice> waiting_;
    std::atomic<size_t> n_waiting_{0}, n_turns_{0};
    std::atomic<bool> is_claimed_{false};
    bool is_wanted_ = false, is_finished_ = false;
    std::exception_ptr failure_;
    std::thread thread_;
};

}  // namespace restless
