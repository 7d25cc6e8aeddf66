// Arrays with an entry for each edge or row. Page faults would take much of their time.
#pragma once

#include <sys/mman.h>

#include <cstdlib>

#include "base/api.hpp"

namespace restless {

// With the pages at its ends, so that a mapping stays in one piece and can still be moved.
inline void want_large_pages([[maybe_unused]] void *start, [[maybe_unused]] size_t size) {
#ifdef MADV_HUGEPAGE
    size_t before = reinterpret_cast<uintptr_t>(start) % 4096;
    if (size >= 1 << 22) madvise(static_cast<char *>(start) - before, size + before + 1, MADV_HUGEPAGE);
#endif
}

template <class T> struct LargePages : std::allocator<T> {
    template <class Other> struct rebind {
        using other = LargePages<Other>;
    };

    T *allocate(size_t count) {
        T *values = std::allocator<T>::allocate(count);
        want_large_pages(values, count * sizeof(T));
        return values;
    }
};

template <class T> using Large = vector<T, LargePages<T>>;
using Numbers = Large<uint32_t>;

// For plain values. Unlike a vector, a large one grows without a copy, and new room is not cleared.
template <class T> class Buffer {
  public:
    Buffer() = default;
    Buffer(Buffer &&other) noexcept { *this = std::move(other); }
    Buffer &operator=(Buffer &&other) noexcept {
        std::swap(data_, other.data_), std::swap(size_, other.size_), std::swap(room_, other.room_);
        return *this;
    }
    ~Buffer() { std::free(data_); }

    T *grow(size_t count) {
        if (size_ + count > room_) {
            size_t room = std::max(size_ + count, 2 * room_);
            T *data = static_cast<T *>(std::realloc(data_, room * sizeof(T)));
            if (!data) throw std::bad_alloc();
            data_ = data, room_ = room;
            want_large_pages(data, room * sizeof(T));
        }
        size_ += count;
        return data_ + size_ - count;
    }

    size_t size() const { return size_; }
    T *data() const { return data_; }
    T &operator[](size_t place) const { return data_[place]; }

  private:
    T *data_ = nullptr;
    size_t size_ = 0, room_ = 0;
};

}  // namespace restless
