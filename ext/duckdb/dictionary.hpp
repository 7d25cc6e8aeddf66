// Numbers distinct strings of bytes as they come, so that each crosses to the worker once.
#pragma once

#include <sys/mman.h>

#include "api.hpp"

class Dictionary {
  public:
    // A word costs two cache misses, so many are looked up side by side.
    template <class Word> void encode(size_t count, Word word, uint32_t *codes) {
        size_t hashes[WORDS_PER_PREFETCH];
        for (size_t first = 0; first < count; first += WORDS_PER_PREFETCH) {
            size_t n = std::min(WORDS_PER_PREFETCH, count - first);
            while (2 * (n_words_ + n) > slots_.size()) grow();
            for (size_t i = 0; i < n; i++) {
                hashes[i] = std::hash<string_view>()(word(first + i));
                __builtin_prefetch(&slots_[hashes[i] & (slots_.size() - 1)]);
            }
            for (size_t i = 0; i < n; i++)
                if (uint64_t slot = slots_[slot_of(hashes[i], hashes[i])]) prefetch(records_.data() + start_in(slot));
            for (size_t i = 0; i < n; i++) codes[first + i] = code_of(word(first + i), hashes[i]);
        }
    }

    // In the order of their codes, each with where its record starts.
    template <class Visit> void each_word(Visit visit) const {
        for (size_t start = 0; start < records_.size(); start += sizeof(Header) + header_at(start).length)
            visit(word_at(start), start);
    }

  private:
    struct Header {
        uint32_t code, length;
    };
    static constexpr size_t WORDS_PER_PREFETCH = 64, COMPARED = sizeof(Header) + 31;  // memcmp reads 32 bytes at once
    static constexpr int START_BITS = 40;  // a slot has the top of a hash, then one more than its record's start

    static void prefetch(const char *record) { __builtin_prefetch(record), __builtin_prefetch(record + COMPARED); }
    static size_t start_in(uint64_t slot) { return (slot & ((uint64_t(1) << START_BITS) - 1)) - 1; }

    Header header_at(size_t start) const {
        Header header;
        std::memcpy(&header, &records_[start], sizeof header);
        return header;
    }

    string_view word_at(size_t start) const { return {&records_[start + sizeof(Header)], header_at(start).length}; }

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

    // In large pages, or most of a look-up's time would go to finding the page.
    template <class Items> static void enlarge(Items &items, size_t capacity) {
        constexpr size_t PAGE = 1 << 21;
        Items larger;
        larger.reserve(capacity);
        size_t size = capacity * sizeof items[0], skipped = -reinterpret_cast<uintptr_t>(larger.data()) % PAGE;
        if (size > 2 * PAGE) madvise(reinterpret_cast<char *>(larger.data()) + skipped, size - skipped, MADV_HUGEPAGE);
        larger.assign(items.begin(), items.end()), items.swap(larger);
    }

    void grow() {
        size_t n_slots = std::max<size_t>(2 * slots_.size(), 16);
        enlarge(slots_ = vector<uint64_t>(), n_slots), slots_.resize(n_slots), enlarge(records_, 2 * records_.size());
        each_word([&](string_view word, size_t start) { seat(std::hash<string_view>()(word), start); });
    }

    uint32_t code_of(string_view word, size_t hash) {
        for (size_t place = slot_of(hash, hash); slots_[place]; place = slot_of(hash, place + 1))
            if (word_at(start_in(slots_[place])) == word) return header_at(start_in(slots_[place])).code;
        if (n_words_ == UINT32_MAX) throw failure("a column has over 2**32 distinct values; filter it", "LimitError");
        Header header{n_words_, uint32_t(word.size())};
        seat(hash, records_.size());
        records_.append(reinterpret_cast<const char *>(&header), sizeof header).append(word);
        return n_words_++;
    }

    string records_;
    vector<uint64_t> slots_;
    uint32_t n_words_ = 0;
};
