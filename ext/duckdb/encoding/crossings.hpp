// When contacts that last may be crossed, in the kernel's terms.
#pragma once

#include "encoding/bounds.hpp"
#include "encoding/ids.hpp"

namespace restless {

// One that holds both ends of a contact, and the crossings between.
inline Type crossing_type(const Type &time, const Type &end) {
    if (time.kind == Kind::floating || end.kind == Kind::floating) return {Kind::floating, 64};
    if (time.name() == end.name() || time.kind == Kind::null || end.kind == Kind::null)
        return time.kind == Kind::null ? end : time;
    if (time.kind == Kind::integer && end.kind == Kind::integer) return *common_id_type(time, end);
    const Type &finest = end.unit() < time.unit() ? end : time;
    return finest.is_temporal() ? finest : Type{Kind::decimal, 128, true, 1, 1, 38, finest.scale};
}

inline Quantity step_of(const Quantity *every, const Type &type) {
    if (every) return *every;
    if (type.kind == Kind::date) return {{DAY}, Family::duration, "'1d'"};
    if (type.kind != Kind::integer && type.kind != Kind::null)
        refuse("`end_time` needs `every` for times of type ", type.name(),
               ", to say how often a contact may be crossed while it "
               "lasts; give a step such as ",
               type.is_temporal() ? "'5m'" : "0.5");
    return {{1}, Family::number, "1"};
}

inline void encode_step(const Quantity &step, const Bounds &waits, restless_edges &edges) {
    const Clock &clock = waits.clock;
    Exact amount = waits.amount("`every`", step);
    edges.every_divisor = 1;
    if (clock.is_float) {
        Big above = amount.digits, below = amount.denominator();
        for (int prime : {2, 5})
            while (!(above % prime).sign() && !(below % prime).sign()) above = above / prime, below = below / prime;
        bool is_short = std::max(above.bits(), below.bits()) <= 32;  // so that small multiples are exact
        edges.every.real = is_short ? above.saturated() : std::min(amount.to_double(), 0x1p1023);
        if (is_short) edges.every_divisor = below.saturated();
        return;
    }
    auto [above, below] = clock.units_in(amount);
    if ((above % below).sign())
        refuse("`every` is ", step.written, ", so crossings would fall between the times that type ", waits.type.name(),
               " can hold; give a whole number of its steps, or cast the times to a finer type");
    Big units = above / below;
    if ((units % clock.stride).sign() || clock.origin % clock.stride)
        past_limit("the times span more than 2**64 of the steps that `every` needs; round them, or raise `every`");
    Big ticks = units / clock.stride, first = (Big(-clock.origin / clock.stride) - INT64_MIN) % ticks + INT64_MIN;
    // So long a step has at most one multiple among the keys, and the last key lies inside no contact.
    edges.every.whole = std::min<i128>(ticks.saturated(), UINT64_MAX);
    edges.anchor = std::min<i128>(first.saturated(), INT64_MAX);
}

}  // namespace restless
