// A growing array of plain values. Unlike a vector, a large one grows without a copy, and new room is not cleared.
#pragma once

#include <cstdlib>

#include "base/api.hpp"

namespace restless {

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
