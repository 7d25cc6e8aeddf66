// The process that runs the package: restless_polars/_sql/worker.py. One serves all of a host's databases.
#pragma once

#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <sys/socket.h>
#include <sys/wait.h>

#include <array>

#include "buffers.hpp"
#include "built.hpp"
#include "finding.hpp"

inline std::pair<Descriptor, Descriptor> socket_pair(int kind) {
    int ends[2];
    checked(socketpair(AF_UNIX, kind | SOCK_CLOEXEC, 0, ends), "open a socket");
    return {Descriptor(ends[0]), Descriptor(ends[1])};
}

// A database, a query and the sizes of a job's message. Without a job, it says that the first number has ended.
using Notice = std::array<uint64_t, 4>;

class Worker {
  public:
    // Started when it is first needed, and again after it has ended or the host has forked.
    static shared_ptr<Worker> current(const Worker *spent = nullptr) {
        std::lock_guard lock(mutex_);
        if (!current_ || current_.get() == spent || !current_->is_ours()) current_.reset(), current_.reset(new Worker);
        return current_;
    }

    static void forget(uint64_t number) {
        std::unique_lock lock(mutex_);
        shared_ptr<Worker> worker = current_;
        lock.unlock();
        if (worker && worker->is_ours()) worker->send({number});
    }

    ~Worker() {
        if (is_ours() && !waitpid(process_, nullptr, WNOHANG)) kill(process_, SIGKILL), waitpid(process_, nullptr, 0);
    }

    bool is_ours() const { return host_ == getpid(); }
    int socket() const { return socket_; }

    // Says whether the worker is still there.
    bool send(Notice notice, const vector<int> &files = {}) {
        iovec bytes{notice.data(), sizeof notice};
        vector<char> control(files.empty() ? 0 : CMSG_SPACE(files.size() * sizeof(int)));
        msghdr message{};
        message.msg_iov = &bytes, message.msg_iovlen = 1;
        message.msg_control = control.data(), message.msg_controllen = control.size();
        if (cmsghdr *header = CMSG_FIRSTHDR(&message)) {
            header->cmsg_level = SOL_SOCKET, header->cmsg_type = SCM_RIGHTS;
            header->cmsg_len = CMSG_LEN(files.size() * sizeof(int));
            std::memcpy(CMSG_DATA(header), files.data(), files.size() * sizeof(int));
        }
        while (sendmsg(socket_, &message, MSG_NOSIGNAL) < 0)
            if (errno == EINTR) continue;
            else if (files.empty() || errno == EPIPE || errno == ECONNRESET) return false;
            else checked(-1, "reach its worker");
        return true;
    }

    // After it has hung up on a job. Its greeting tells how far it got.
    [[noreturn]] void give_up() {
        if (std::lock_guard lock(mutex_); current_.get() == this) current_.reset();
        char text[4096];
        ssize_t size = recv(socket_, text, sizeof text, MSG_PEEK | MSG_DONTWAIT);
        if (size < 0 && errno == ECONNRESET) size = recv(socket_, text, sizeof text, MSG_PEEK | MSG_DONTWAIT);
        if (size <= 0) throw no_python(program_ + " ended before it was ready");
        if (string greeting(text, size); greeting != "ready") throw failure(greeting);
        throw failure("the extension's worker process was killed, perhaps for lack of memory; the next query starts "
                      "another, which has no named indexes");
    }

  private:
    // Never freed, since a host may close its database while the process exits.
    static inline std::mutex &mutex_ = *new std::mutex;
    static inline shared_ptr<Worker> &current_ = *new shared_ptr<Worker>;

    static vector<char *> pointers(vector<string> &texts) {
        vector<char *> all;
        for (string &text : texts) all.push_back(text.data());
        return all.push_back(nullptr), all;
    }

    Worker() {
        Command command = package_command();
        command.words.insert(command.words.end(), {"_worker", STAMP});
        vector<char *> words = pointers(command.words), environment = pointers(command.environment);
        auto [ours, theirs] = socket_pair(SOCK_SEQPACKET);
        program_ = command.words[0], socket_ = std::move(ours);

        posix_spawn_file_actions_t files;
        posix_spawn_file_actions_init(&files);
        posix_spawn_file_actions_adddup2(&files, theirs, STDIN_FILENO);
        posix_spawn_file_actions_addopen(&files, STDOUT_FILENO, "/dev/null", O_WRONLY, 0);  // results may go there
        posix_spawnattr_t attributes;
        posix_spawnattr_init(&attributes);
        sigset_t none;
        sigemptyset(&none);
        posix_spawnattr_setsigmask(&attributes, &none);
        // In a session of its own, Ctrl-C in a terminal does not reach it.
        posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSID);
        int error = posix_spawnp(&process_, words[0], &files, &attributes, words.data(), environment.data());
        posix_spawnattr_destroy(&attributes), posix_spawn_file_actions_destroy(&files);
        if (error) throw no_python(program_ + " cannot be run (" + std::strerror(error) + ")");
    }

    const pid_t host_ = getpid();
    pid_t process_ = 0;
    string program_;
    Descriptor socket_;
};
