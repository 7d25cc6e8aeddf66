// A job is the questions of one chunk, and a socket on which their rows come in order. It needs no thread: the socket
// holds the worker back while nobody reads, and hanging up ends the work.
#pragma once

#include <poll.h>

#include <chrono>

#include "frames.hpp"
#include "message.hpp"
#include "worker.hpp"

#include <interrupts.h>

using Timer = std::chrono::steady_clock;

// DuckDB's Python client looks for Ctrl-C only between tasks, and all the turns of a job are one task.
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

class Job {
  public:
    static constexpr size_t ROWS_PER_TURN = 1 << 14;
    enum class Appetite {
        any_turn,
        own_turn,
        all
    };  // a turn's rows of any question, or of the one, or all of its rows

    struct Question {
        vector<Slice> slices;
        size_t n_waiting = 0, n_turns = 0;
        bool is_claimed = false;
    };

    std::mutex mutex;  // for all that follows
    vector<Question> questions;

    Job(Message &message, size_t n_questions, uint64_t database, uint64_t query, shared_ptr<CtrlCWatch> ctrl_c)
        : questions(n_questions), worker_(Worker::current()), ctrl_c_(std::move(ctrl_c)) {
        auto [ours, theirs] = socket_pair(SOCK_STREAM);
        auto [n_record_bytes, n_bytes] = message.write();
        Notice notice{database, query, n_record_bytes, n_bytes};
        vector<int> files = message.files;
        files.insert(files.begin(), theirs);
        // One that has ended since the last job is replaced without a word.
        if (!worker_->send(notice, files) && !(worker_ = Worker::current(worker_.get()))->send(notice, files))
            worker_->give_up();
        socket_ = std::move(ours);
    }

    ~Job() {
        if (worker_->is_ours()) shutdown(socket_, SHUT_RDWR);  // closing is not enough, if a forked child has it too
    }

    bool is_finished(size_t question) const { return question < n_finished_; }

    // Reads until the question is finished, or enough rows wait, or the time is up.
    void advance(size_t question, Timer::time_point deadline, Appetite appetite) {
        questions[question].n_turns++;
        const size_t &n_waiting = appetite == Appetite::own_turn ? questions[question].n_waiting : n_waiting_;
        auto wants_more = [&] {
            return !is_finished(question) && (appetite == Appetite::all || n_waiting < ROWS_PER_TURN);
        };
        while (error_.empty() && wants_more() && receive(deadline)) continue;
        if (ctrl_c_ && ctrl_c_->has_fired()) throw failure("interrupted", "KeyboardInterrupt");
        if (!error_.empty()) throw std::runtime_error(error_);
    }

    size_t take(size_t question, vector<Slice> &slices) {
        for (Slice &slice : std::exchange(questions[question].slices, {})) slices.push_back(std::move(slice));
        n_waiting_ -= questions[question].n_waiting;
        return std::exchange(questions[question].n_waiting, 0);
    }

  private:
    enum { ROWS, WARNING, ERROR };

    // Says whether to go on.
    bool receive(Timer::time_point deadline) {
        auto left = std::chrono::ceil<std::chrono::milliseconds>(deadline - Timer::now());
        pollfd sockets[] = {{socket_, POLLIN, 0}, {worker_->socket(), 0, 0}};  // a forked child may hold the first open
        if (left.count() <= 0 || poll(sockets, 2, left.count()) <= 0) return false;
        char *bytes = body_ ? body_.get() : reinterpret_cast<char *>(&header_);
        size_t size = body_ ? header_.size : sizeof header_;
        ssize_t n = recv(socket_, bytes + n_received_, size - n_received_, MSG_DONTWAIT);
        if (n <= 0) worker_->give_up();
        if ((n_received_ += n) < size) return true;
        n_received_ = 0;
        if (body_) handle(std::exchange(body_, nullptr));
        else body_.reset(new char[header_.size]);
        return true;
    }

    void handle(shared_ptr<char[]> frame) {
        string_view bytes(frame.get(), header_.size);
        if (header_.kind == WARNING) std::fwrite(bytes.data(), 1, bytes.size(), stderr);
        if (header_.kind == ERROR) error_ = bytes;
        if (header_.kind != ROWS) return;
        FrameReader reader(bytes);
        n_finished_ = reader.next<uint64_t>()[0];
        auto heights = reader.next<uint64_t>();  // each question that has rows here, and their number
        for (size_t i = 0, first = 0; i < heights.size; first += heights[i + 1], i += 2) {
            Question &question = questions.at(heights[i]);
            question.slices.push_back({frame, reader, first, heights[i + 1]});
            question.n_waiting += heights[i + 1], n_waiting_ += heights[i + 1];
        }
        if (n_finished_ >= questions.size()) socket_ = Descriptor();
    }

    shared_ptr<Worker> worker_;
    const shared_ptr<CtrlCWatch> ctrl_c_;
    Descriptor socket_;
    struct {
        uint64_t kind, size;
    } header_{};
    shared_ptr<char[]> body_;
    size_t n_received_ = 0, n_waiting_ = 0, n_finished_ = 0;
    string error_;
};
