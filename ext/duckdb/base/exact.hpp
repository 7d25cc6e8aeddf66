// Exact arithmetic on the few numbers that options hold: integers of any size, and decimals.
#pragma once

#include "base/text.hpp"

namespace restless {

class Big {
  public:
    Big(i128 number = 0) : Big(number < 0 ? -u128(number) : u128(number), number < 0) {}
    Big(u128 size, bool is_negative) : is_negative_(is_negative && size) {
        for (; size; size >>= 32) limbs_.push_back(uint32_t(size));
    }

    static Big power(int base, int exponent) {
        Big product = 1;
        while (exponent-- > 0) product = product * base;
        return product;
    }

    int sign() const { return limbs_.empty() ? 0 : is_negative_ ? -1 : 1; }
    size_t bits() const { return limbs_.empty() ? 0 : 32 * limbs_.size() - __builtin_clz(limbs_.back()); }

    u128 low_bits() const {
        u128 size = 0;
        for (size_t i = std::min<size_t>(limbs_.size(), 4); i--;) size = size << 32 | limbs_[i];
        return size;
    }

    i128 saturated() const { return sign() * i128(bits() > 126 ? u128(1) << 126 : low_bits()); }

    Big operator-() const {
        Big negated = *this;
        negated.is_negative_ = sign() > 0;
        return negated;
    }

    friend Big operator+(const Big &a, const Big &b) {
        if (a.is_smaller_than(b)) return b + a;
        Big sum = a;
        sum.limbs_.push_back(0);
        int64_t carry = 0, direction = a.is_negative_ == b.is_negative_ ? 1 : -1;
        for (size_t i = 0; i < sum.limbs_.size(); i++, carry >>= 32) {
            carry += sum.limbs_[i] + direction * (i < b.limbs_.size() ? b.limbs_[i] : 0);
            sum.limbs_[i] = uint32_t(carry);
        }
        return sum.trimmed();
    }

    friend Big operator*(const Big &a, const Big &b) {
        Big product;
        product.is_negative_ = a.is_negative_ != b.is_negative_;
        product.limbs_.resize(a.limbs_.size() + b.limbs_.size());
        for (size_t i = 0; i < a.limbs_.size(); i++) {
            uint64_t carry = 0;
            for (size_t j = 0; j < b.limbs_.size(); j++, carry >>= 32)
                product.limbs_[i + j] = uint32_t(carry += product.limbs_[i + j] + uint64_t(a.limbs_[i]) * b.limbs_[j]);
            product.limbs_[i + b.limbs_.size()] = uint32_t(carry);
        }
        return product.trimmed();
    }

    // Rounds down. The divisor is positive.
    friend Big operator/(const Big &a, const Big &b) {
        if (a.is_negative_) return -((b - a - 1) / b);
        if (a.bits() <= 128 && b.bits() <= 128) return Big(a.low_bits() / b.low_bits(), false);
        Big quotient = a, rest;
        std::fill(quotient.limbs_.begin(), quotient.limbs_.end(), 0);
        for (size_t bit = a.bits(); bit--;) {
            rest = rest + rest + (a.limbs_[bit / 32] >> bit % 32 & 1);
            if (!rest.is_smaller_than(b)) rest = rest - b, quotient.limbs_[bit / 32] |= 1u << bit % 32;
        }
        return quotient.trimmed();
    }

    friend Big operator-(const Big &a, const Big &b) { return a + -b; }
    friend Big operator%(const Big &a, const Big &b) { return a - a / b * b; }
    friend bool operator<(const Big &a, const Big &b) { return (a - b).sign() < 0; }

    string text() const {
        if (is_negative_) return "-" + (-*this).text();
        const Big chunk = 1'000'000'000'000'000'000;
        return bits() <= 64 ? std::to_string(uint64_t(low_bits()))
                            : (*this / chunk).text() + padded((*this % chunk).text(), 18);
    }

  private:
    bool is_smaller_than(const Big &other) const {
        if (limbs_.size() != other.limbs_.size()) return limbs_.size() < other.limbs_.size();
        return std::lexicographical_compare(limbs_.rbegin(), limbs_.rend(), other.limbs_.rbegin(), other.limbs_.rend());
    }

    Big trimmed() {
        while (!limbs_.empty() && !limbs_.back()) limbs_.pop_back();
        is_negative_ &= !limbs_.empty();
        return std::move(*this);
    }

    bool is_negative_;
    vector<uint32_t> limbs_;  // low first, without zeros at the top
};

// `digits` over ten to the power of `scale`.
struct Exact {
    Big digits;
    int scale = 0;

    static const Exact &infinity() {  // past every float and every time
        static const Exact vast{Big::power(2, 1024)};
        return vast;
    }

    // Digits, with an optional sign, point and exponent.
    static Exact parsed(const string &text) {
        size_t end = std::min(text.find('e'), text.size()), point = text.find('.');
        Exact number{0, point < end ? int(end - point - 1) : 0};
        for (char letter : text.substr(0, end))
            if (letter >= '0') number.digits = number.digits * 10 + (letter - '0');
        if (end < text.size()) number.scale -= std::stoi(text.substr(end + 1));
        number.digits = number.digits * Big::power(10, -number.scale) * (text[0] == '-' ? -1 : 1);
        number.scale = std::max(number.scale, 0);
        return number;
    }

    // The float 0.3 is a hair under three tenths, but on a DECIMAL column whoever wrote it means three tenths.
    static Exact of(double number) {
        if (std::isinf(number)) return {infinity().digits * (number < 0 ? -1 : 1)};
        if (number != std::floor(number)) return parsed(float_text(number));
        int shift = number ? std::max(std::ilogb(number) - 62, 0) : 0;
        return {Big(int64_t(std::ldexp(number, -shift))) * Big::power(2, shift)};
    }

    Big denominator() const { return Big::power(10, scale); }
    int sign() const { return digits.sign(); }
    double to_double() const { return std::strtod(cat(digits.text(), "e-", scale).c_str(), nullptr); }

    string text() const {
        string all = padded((sign() < 0 ? -digits : digits).text(), scale + 1);
        return (sign() < 0 ? "-" : "") + (scale ? all.insert(all.size() - scale, ".") : all);
    }

    Exact trimmed() const {
        Exact number = *this;
        while (number.scale && !(number.digits % 10).sign()) number = {number.digits / 10, number.scale - 1};
        return number;
    }

    friend Exact operator+(const Exact &a, const Exact &b) {
        int scale = std::max(a.scale, b.scale);
        return {a.digits * Big::power(10, scale - a.scale) + b.digits * Big::power(10, scale - b.scale), scale};
    }

    friend bool operator<(const Exact &a, const Exact &b) {
        return a.digits * b.denominator() < b.digits * a.denominator();
    }
};

inline i128 floor_divide(i128 a, i128 b) { return a / b - (a % b < 0); }
inline bool fits_64_bits(i128 number) { return number >= INT64_MIN && number <= INT64_MAX; }

}  // namespace restless
