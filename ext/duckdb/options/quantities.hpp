// Waits and times as users write them, read exactly and before any column's type is known.
#pragma once

#include "tables/spelling.hpp"

namespace restless {

struct Quantity {
    Exact amount;  // nanoseconds, unless it is a plain number
    Family family = Family::number;
    string written;  // for messages
};

class Scanner {
  public:
    explicit Scanner(string_view text) : rest_(text) {}
    bool is_done() const { return rest_.empty(); }
    bool is_at_digit() const { return !is_done() && rest_[0] >= '0' && rest_[0] <= '9'; }
    bool take(string_view start) { return starts_with(rest_, start) && (rest_.remove_prefix(start.size()), true); }

    string take_all(string_view letters, size_t most = 1'000) {
        string run(rest_.substr(0, std::min(rest_.find_first_not_of(letters), most)));
        rest_.remove_prefix(run.size());
        return run;
    }

    // Exactly so many digits, or else -1.
    int number(size_t n_digits) {
        string run = digits(n_digits);
        return run.size() == n_digits ? std::stoi(run) : -1;
    }

    string digits(size_t most = 1'000) { return take_all("0123456789", most); }

    void skip_letter() {
        do rest_.remove_prefix(1);
        while (!is_done() && (rest_[0] & 0xC0) == 0x80);
    }

  private:
    string_view rest_;
};

inline optional<Quantity> read_duration_text(const string &label, string_view text) {
    static const std::map<string, int64_t> units = {
        {"ns", 1},          {"us", 1'000},         {"µs", 1'000}, {"ms", 1'000'000}, {"s", SECOND},
        {"m", 60 * SECOND}, {"h", 3'600 * SECOND}, {"d", DAY},    {"w", 7 * DAY},
    };
    static const std::map<string, string> unit_words = {
        {"nanosecond", "ns"}, {"microsecond", "us"}, {"millisecond", "ms"}, {"second", "s"}, {"sec", "s"},
        {"minute", "m"},      {"min", "m"},          {"hour", "h"},         {"hr", "h"},     {"day", "d"},
        {"week", "w"},        {"month", "mo"},       {"quarter", "q"},      {"year", "y"},
    };
    Scanner scanner(text);
    int sign = scanner.take("-") ? -1 : 1;
    bool is_calendar = false, is_known = true;
    Exact amount;
    do {
        string count = scanner.digits();
        if (!count.empty() && scanner.take(".")) count = scanner.is_at_digit() ? count + "." + scanner.digits() : "";
        scanner.take(" ");
        string unit = scanner.take_all("abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZµ");
        scanner.take(","), scanner.take(" ");
        for (const auto &[word, letters] : unit_words)
            if (lower(unit) == word || lower(unit) == word + "s") unit = letters;
        if (count.empty() || unit.empty()) return {};
        is_calendar |= unit == "mo" || unit == "q" || unit == "y";
        is_known &= units.count(unit);
        Exact part = Exact::parsed(count);
        if (is_known) amount = amount + Exact{part.digits * sign * units.at(unit), part.scale};
    } while (!scanner.is_done());
    if (is_calendar)
        refuse(label, " is ", quoted(text),
               ", but months and years have no fixed length; give it in days, as in '30d'");
    if (!is_known) return {};
    return Quantity{amount, Family::duration, quoted(text)};
}

// HH[:MM[:SS[.fraction]]], or without the colons, in nanoseconds.
inline optional<int64_t> scan_clock(Scanner &scanner) {
    int hour = scanner.number(2), minute = 0, second = 0;
    bool has_colons = scanner.take(":");
    if (has_colons || scanner.is_at_digit()) {
        minute = scanner.number(2);
        if (has_colons ? scanner.take(":") : scanner.is_at_digit()) second = scanner.number(2);
    }
    string fraction = scanner.take(".") || scanner.take(",") ? scanner.digits() : "0";
    if (std::min({hour, minute, second}) < 0 || hour > 23 || std::max(minute, second) > 59 || fraction.empty())
        return {};
    fraction.resize(9, '0');
    return (hour * 3'600 + minute * 60 + second) * SECOND + std::stoll(fraction);
}

// A calendar date or a week date of ISO 8601, in days.
inline optional<int64_t> scan_date(Scanner &scanner) {
    auto first_of = [](int year, int month) {
        return duckdb_to_date({year + month / 12, int8_t(month % 12 + 1), 1}).days;
    };
    auto first_monday = [&](int year) { return floor_divide(first_of(year, 0) + 6, 7) * 7 - 3; };
    int year = scanner.number(4);
    bool has_dashes = scanner.take("-"), is_week = scanner.take("W");
    int period = scanner.number(2);
    bool has_day = has_dashes ? scanner.take("-") : scanner.is_at_digit();
    int day = has_day ? scanner.number(is_week ? 1 : 2) : is_week;
    if (std::min({year, period, day}) < 1 || (is_week ? day > 7 : period > 12)) return {};
    int64_t days = (is_week ? first_monday(year) + 7 * (period - 1) : first_of(year, period - 1)) + day - 1;
    if (days >= (is_week ? first_monday(year + 1) : first_of(year, period))) return {};
    return days;
}

// H:MM[:SS[.fraction]], since a timetable's hours run past 24.
inline optional<Quantity> read_hours_text(string_view text) {
    Scanner scanner(text);
    string hours = scanner.digits(3), fraction = "0";
    int minute = scanner.take(":") ? scanner.number(2) : -1, second = 0;
    if (scanner.take(":")) second = scanner.number(2), fraction = scanner.take(".") ? scanner.digits() : "0";
    if (hours.empty() || fraction.empty() || std::min(minute, second) < 0 || std::max(minute, second) > 59 ||
        !scanner.is_done())
        return {};
    fraction.resize(9, '0');
    return Quantity{{(std::stoll(hours) * 3'600 + minute * 60 + second) * SECOND + std::stoll(fraction)},
                    Family::time_of_day,
                    quoted(text)};
}

inline optional<Quantity> read_time_text(const string &label, string_view text) {
    if (auto duration = read_duration_text(label, text)) return duration;
    if (auto hours = read_hours_text(text)) return hours;
    Scanner scanner(text);
    bool is_time_of_day = text.size() > 2 && text[2] == ':';
    optional<int64_t> days = is_time_of_day ? 0 : scan_date(scanner), clock = 0, offset = 0;
    if (!days) return {};
    Family family = is_time_of_day ? Family::time_of_day : Family::local;
    if (!scanner.is_done()) {
        if (!is_time_of_day) scanner.skip_letter();
        clock = scan_clock(scanner);
    }
    if (!scanner.is_done() && !is_time_of_day) {
        family = Family::zoned;
        bool is_west = scanner.take("-");
        if (is_west || scanner.take("+")) offset = scan_clock(scanner);
        else if (!scanner.take("Z")) return {};
        if (offset && is_west) offset = -*offset;
    }
    if (!clock || !offset || !scanner.is_done()) return {};
    return Quantity{{i128(*days) * DAY + *clock - *offset}, family, quoted(text)};
}

inline optional<Quantity> read_value(const string &label, const Column &column, size_t row) {
    if (column.is_null(row) || column.type->family() == Family::none) return {};
    if (column.type->kind == Kind::floating && std::isnan(column.real(row)))
        refuse(label, " is nan; give a value, or None for no limit");
    return Quantity{column.exact(row), column.type->family(), shown(column, row)};
}

inline Quantity read_wait(const string &label, const Column &column, size_t row) {
    bool is_text = column.type->is_string() && !column.is_null(row);
    auto wait = is_text ? read_duration_text(label, column.word(row)) : read_value(label, column, row);
    if (!wait || (wait->family != Family::number && wait->family != Family::duration))
        refuse(label, " must be a number, a timedelta or a duration such as '5m', not ", shown(column, row));
    if (wait->amount.sign() < 0) refuse(label, " is ", wait->written, ", but a wait cannot be negative; use 0 or more");
    return *wait;
}

inline Quantity read_time(const string &label, const Column &column, size_t row) {
    bool is_text = column.type->is_string() && !column.is_null(row);
    auto time = is_text ? read_time_text(label, column.word(row)) : read_value(label, column, row);
    if (!time)
        refuse(label,
               " must be a time of the edges' type (a number, a date, a datetime, or text such as "
               "'2024-03-01 08:00'), not ",
               shown(column, row));
    return *time;
}

}  // namespace restless
