// Pieces of messages, spelt as Python spells them, so that both routes say the same.
#pragma once

#include <charconv>

#include "base/api.hpp"

namespace restless {

struct Piece {
    string text;
    Piece(const char *words) : text(words) {}
    Piece(const string &words) : text(words) {}
    Piece(string_view words) : text(words) {}
    template <class T, std::enable_if_t<std::is_integral_v<T>, int> = 0>
    Piece(T number) : text(std::to_string(number)) {}
};

[[gnu::noinline]] inline string joined(std::initializer_list<Piece> pieces) {
    string text;
    for (const Piece &piece : pieces) text += piece.text;
    return text;
}

template <class... Pieces> [[gnu::noinline]] string cat(const Pieces &...pieces) { return joined({pieces...}); }

inline string join(const Names &parts, string_view separator = ", ") {
    string text;
    for (const string &part : parts) (&part == parts.data() ? text : text += separator) += part;
    return text;
}

inline string lower(string_view text) {
    string folded(text);
    for (char &letter : folded) letter += letter >= 'A' && letter <= 'Z' ? 'a' - 'A' : 0;
    return folded;
}

inline bool starts_with(string_view text, string_view start) { return text.substr(0, start.size()) == start; }
inline string hex(unsigned char byte) { return {"0123456789abcdef"[byte >> 4], "0123456789abcdef"[byte & 15]}; }
inline string padded(const string &digits, size_t width) {
    return string(width - std::min(width, digits.size()), '0') + digits;
}

inline string with_commas(string digits) {
    for (size_t end = digits.size(); end > 3; end -= 3) digits.insert(end - 3, ",");
    return digits;
}

inline string with_commas(uint64_t number) { return with_commas(std::to_string(number)); }

inline string quoted(string_view text, bool is_bytes = false) {
    char quote = has(text, '\'') && !has(text, '"') ? '"' : '\'';
    string shown = is_bytes ? string{'b', quote} : string{quote};
    for (unsigned char letter : text) {
        if (letter == quote || letter == '\\') shown += {'\\', char(letter)};
        else if (letter == '\n' || letter == '\r' || letter == '\t')
            shown += letter == '\n' ? "\\n" : letter == '\r' ? "\\r" : "\\t";
        else if (letter < ' ' || letter == 127 || (is_bytes && letter > 127)) shown += "\\x" + hex(letter);
        else shown += char(letter);
    }
    return shown + quote;
}

inline Names quoted_each(Names names) {
    for (string &name : names) name = quoted(name);
    return names;
}

// The shortest text that reads back as the number.
template <class Float> string shortest(Float number, std::chars_format format) {
    char text[400];
    return {text, std::to_chars(text, text + sizeof text, number, format).ptr};
}

inline string float_text(double number) {
    if (std::isnan(number)) return "nan";
    bool is_plain = number == 0 || (std::abs(number) >= 1e-4 && std::abs(number) < 1e16);
    string text = shortest(number, is_plain ? std::chars_format::fixed : std::chars_format::scientific);
    return is_plain && !has(text, '.') ? text + ".0" : text;
}

// The letters that two words have in common, by their longest shared run and then either side of it.
inline size_t shared_letters(string_view a, string_view b) {
    size_t in_a = 0, in_b = 0, longest = 0;
    for (size_t i = 0; i < a.size(); i++)
        for (size_t j = 0; j < b.size(); j++) {
            size_t length = 0;
            while (i + length < a.size() && j + length < b.size() && a[i + length] == b[j + length]) length++;
            if (length > longest) in_a = i, in_b = j, longest = length;
        }
    if (!longest) return 0;
    return longest + shared_letters(a.substr(0, in_a), b.substr(0, in_b)) +
           shared_letters(a.substr(in_a + longest), b.substr(in_b + longest));
}

inline optional<string> nearest(const string &word, const Names &known, double cutoff) {
    optional<string> best;
    for (const string &name : known) {
        if (word.size() + name.size() > 400 || word.empty()) continue;
        double likeness = 2.0 * shared_letters(lower(name), lower(word)) / (word.size() + name.size());
        if (likeness > cutoff || (likeness == cutoff && (!best || lower(name) > lower(*best))))
            best = name, cutoff = likeness;
    }
    return best;
}

inline string did_you_mean(const string &word, const Names &known) {
    optional<string> near = nearest(word, known, 0.6);
    return near ? cat(" (did you mean ", quoted(*near), "?)") : "";
}

}  // namespace restless
