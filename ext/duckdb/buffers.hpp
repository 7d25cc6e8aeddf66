// Bytes on their way to the worker. Many go into shared memory as they come, so that no process holds a second copy.
#pragma once

#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include "api.hpp"

template <class Result> Result checked(Result result, const char *doing) {
    if (result < 0)
        throw failure(string("the extension cannot ") + doing + " (" + std::strerror(errno) +
                          "); raise the process's limits on memory and files",
                      "LimitError");
    return result;
}

class Descriptor {
  public:
    explicit Descriptor(int number = -1) : number_(number) {}
    Descriptor(Descriptor &&other) noexcept : number_(std::exchange(other.number_, -1)) {}
    Descriptor &operator=(Descriptor other) { return std::swap(number_, other.number_), *this; }
    ~Descriptor() {
        if (number_ >= 0) close(number_);
    }
    operator int() const { return number_; }

  private:
    int number_;
};

// One sparse file in memory, with a region for each large buffer: a file for each would run out of descriptors.
class Store {
  public:
    static constexpr uint64_t REGION_BYTES = uint64_t(1) << 40;

    // The first is left for a message. Gives 0 if `ulimit -f` forbids such offsets.
    uint64_t new_region() { return most_bytes() == RLIM_INFINITY ? ++n_regions_ * REGION_BYTES : 0; }

    int file() {
        std::lock_guard lock(mutex_);
        if (file_ < 0) file_ = Descriptor(checked(memfd_create("restless", MFD_CLOEXEC), "share memory"));
        return file_;
    }

    void write(uint64_t offset, string_view bytes) {
        if (offset + bytes.size() > most_bytes())  // which would be the end of the host
            throw failure("the tables are larger than `ulimit -f` lets the extension share; raise it", "LimitError");
        for (size_t n = 0; n < bytes.size();)
            n += checked(pwrite(file(), bytes.data() + n, bytes.size() - n, offset + n), "share memory");
    }

    void read(uint64_t offset, char *bytes, size_t size) {
        for (size_t n = 0; n < size;) n += checked(pread(file(), bytes + n, size - n, offset + n), "share memory");
    }

  private:
    static uint64_t most_bytes() {
        rlimit limit{};
        return getrlimit(RLIMIT_FSIZE, &limit), limit.rlim_cur;
    }

    std::mutex mutex_;
    Descriptor file_;
    std::atomic<uint64_t> n_regions_{0};
};

class Buffer {
  public:
    explicit Buffer(Store &store) : store(store) {}

    Store &store;
    uint64_t region = 0, n_stored = 0;
    string tail;  // what follows the stored bytes

    size_t size() const { return n_stored + tail.size(); }

    void add(string_view bytes) {
        tail += bytes;
        if (tail.size() >= MOST_TAIL_BYTES && (region || (region = store.new_region()))) flush();
    }

    template <class T> void add(const T *values, size_t count) {
        add({reinterpret_cast<const char *>(values), count * sizeof(T)});
    }

    void add_number(uint64_t number) { add(&number, 1); }

    // Afterwards it is all in one place.
    void flush() {
        if (!region || tail.empty()) return;
        store.write(region + n_stored, tail);
        n_stored += tail.size(), tail.clear();
    }

    template <class T> vector<T> contents() const {
        vector<T> values(size() / sizeof(T));
        char *bytes = reinterpret_cast<char *>(values.data());
        store.read(region, bytes, n_stored);
        std::copy(tail.begin(), tail.end(), bytes + n_stored);
        return values;
    }

  private:
    static constexpr size_t MOST_TAIL_BYTES = 1 << 18;
};
