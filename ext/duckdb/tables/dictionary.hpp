// Numbers distinct strings of bytes as they come, and sorts them.
#pragma once

#include "base/buffer.hpp"
#include "base/errors.hpp"
#include "base/tuning.hpp"

namespace restless {

class Dictionary {
  public:
    size_t size() const { return starts_.size(); }
    size_t n_bytes() const { return records_.size() + 8 * (starts_.size() + slots_.size()); }
    string_view operator[](size_t code) const { return word_at(starts_[code]); }  // until the next word comes
    uint32_t code_of(string_view word) { return code_of(word, std::hash<string_view>()(word)); }

    // A word costs two cache misses, so many are looked up side by side.
    template <class Word, class Code> void encode(size_t count, Word word, Code *codes) {
        size_t hashes[WORDS_PER_PREFETCH];
        for (size_t first = 0; first < count; first += WORDS_PER_PREFETCH) {
            size_t n = std::min(WORDS_PER_PREFETCH, count - first), mask = slots_.size() - 1;
            for (size_t i = 0; i < n; i++) {
                hashes[i] = std::hash<string_view>()(word(first + i));
                __builtin_prefetch(&slots_[hashes[i] & mask]);
            }
            for (size_t i = 0; i < n; i++)
                if (uint64_t slot = slots_[slot_of(hashes[i], hashes[i])])
                    __builtin_prefetch(&records_[start_in(slot)]);
            for (size_t i = 0; i < n; i++) codes[first + i] = code_of(word(first + i), hashes[i]);
            poll();
        }
    }

    // By their bytes, eight at a time.
    void sort(Numbers &codes) const {
        struct Entry {
            uint64_t prefix;
            uint32_t rest, code;
            bool operator<(const Entry &other) const {
                return prefix != other.prefix ? prefix < other.prefix : rest < other.rest;
            }
        };
        struct Run {
            size_t first, stop, depth;
        };
        Large<Entry> entries(codes.size());
        for (size_t i = 0; i < codes.size(); i++) entries[i].code = codes[i];
        for (vector<Run> runs{{0, codes.size(), 0}}; !runs.empty();) {
            auto [first, stop, depth] = runs.back();
            runs.pop_back(), poll();
            for (size_t i = first; i < stop; i++) {
                string_view rest = (*this)[entries[i].code].substr(depth, 9);
                uint64_t prefix = 0;
                memcpy(&prefix, rest.data(), std::min<size_t>(rest.size(), 8));
                entries[i] = {__builtin_bswap64(prefix), uint32_t(rest.size()), entries[i].code};
            }
            sort_stoppably(entries.begin() + first, entries.begin() + stop, std::less<>());
            for (size_t start = first, end = first; start < stop; start = end) {
                while (end < stop && !(entries[start] < entries[end])) end++;
                if (end - start > 1) runs.push_back({start, end, depth + 8});
            }
        }
        for (size_t i = 0; i < codes.size(); i++) codes[i] = entries[i].code;
    }

  private:
    struct Header {
        uint32_t code, length;
    };
    static constexpr int START_BITS = 40;  // a slot has the top of a hash, then one more than its record's start

    static size_t start_in(uint64_t slot) { return (slot & ((uint64_t(1) << START_BITS) - 1)) - 1; }

    Header header_at(size_t start) const {
        Header header;
        memcpy(&header, &records_[start], sizeof header);
        return header;
    }

    string_view word_at(size_t start) const {
        return {records_.data() + start + sizeof(Header), header_at(start).length};
    }

    // The first from `place` on that is empty, or may have the word.
    size_t slot_of(size_t hash, size_t place) const {
        for (;; place++) {
            uint64_t slot = slots_[place &= slots_.size() - 1];
            if (!slot || !((slot ^ hash) >> START_BITS)) return place;
        }
    }

    void seat(size_t hash, size_t start) {
        size_t place = hash & (slots_.size() - 1);
        while (slots_[place]) place = (place + 1) & (slots_.size() - 1);
        slots_[place] = hash >> START_BITS << START_BITS | (start + 1);
    }

    uint32_t code_of(string_view word, size_t hash) {
        for (size_t place = slot_of(hash, hash); slots_[place]; place = slot_of(hash, place + 1))
            if (word_at(start_in(slots_[place])) == word) return header_at(start_in(slots_[place])).code;
        if (size() >= RESTLESS_NONE)
            past_limit("the table has over 2**32 distinct values; filter it, or split it by time");
        Header header{uint32_t(size()), uint32_t(word.size())};
        size_t start = records_.size();
        char *record = records_.grow(sizeof header + word.size());
        memcpy(record, &header, sizeof header);
        std::copy(word.begin(), word.end(), record + sizeof header);
        starts_.push_back(start);
        seat(hash, start);
        if (2 * size() > slots_.size()) {
            slots_.assign(2 * slots_.size(), 0);
            for (size_t known : starts_) seat(std::hash<string_view>()(word_at(known)), known);
        }
        return header.code;
    }

    Buffer<char> records_;
    Large<size_t> starts_;
    Large<uint64_t> slots_ = Large<uint64_t>(16);
};

}  // namespace restless
