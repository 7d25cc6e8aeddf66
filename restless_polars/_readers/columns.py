"""Decide which columns hold the ends and the times of an edge. A role may take several columns."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import polars as pl

from .._errors import InputError
from .._tables import headings
from .options import Columns, ReadOptions, TimeUnit, listed
from .table import Table, shorten
from .times import epoch_unit, finest, is_packed_clock, kind_of
from .values import as_text, looks_like_number

Chosen = dict[str, list[str]]
_ENDS, _SECOND_TIMES = ("src", "dst"), ("arrival_time", "end_time")
_SHOWN_COLUMNS = 30
_SAMPLE_ROWS = 10_000
_FLAGS = ["0", "1", "0.0", "1.0", "true", "false", "yes", "no"]


def choose(table: Table, options: ReadOptions) -> tuple[Chosen, ReadOptions]:
    """As the caller says, or else as the file leaves no doubt. The options gain a unit that the choice shows."""
    chosen = {role: _find(table, role, column) for role, column in options.columns.items() if column is not None}
    if len(set(map(tuple, chosen.values()))) < len(chosen):
        raise _confusion(table, f"{_listed(list(chosen))} must be different columns")
    if not options.is_static:
        for role in _SECOND_TIMES if chosen.keys().isdisjoint(_SECOND_TIMES) else ():
            if getattr(options, role) is None and len(found := headings.named(_unused(table, chosen), role)) == 1:
                chosen[role] = found
        time, unit = (chosen["time"], None) if "time" in chosen else _time(table, _unused(table, chosen), options)
        if time:
            chosen["time"], options = time, replace(options, time_unit=options.time_unit or unit)
        if time and kind_of(table.frame[time[0]]) in ("day", "clock"):
            chosen |= _days_with_clocks(table, chosen, is_given=options.time is not None)
    if table.has_names:
        chosen |= _ends(table, chosen)
    elif chosen.keys().isdisjoint(_ENDS) and len(unused := _unused(table, chosen)) == 2:
        chosen |= {"src": unused[:1], "dst": unused[1:]}
    if missing := [role for role in options.columns if role not in chosen]:
        raise _confusion(table, _ask_for(missing, table))
    if problem := _doubt_about_ends(table, chosen, options):
        raise _confusion(table, problem)
    return {role: chosen[role] for role in (*_ENDS, "time", *_SECOND_TIMES, "amount") if role in chosen}, options


def _find(table: Table, role: str, columns: Columns) -> list[str]:
    names = table.frame.columns
    found = [names[at - 1 : at] if isinstance(at, int) else headings.named(names, at) for at in listed(columns, names)]
    if any(len(matches) != 1 for matches in found):
        raise _confusion(table, f"{role}={columns!r} matches no single column; give a name, or a position from 1")
    return [matches[0] for matches in found]


def _unused(table: Table, chosen: Chosen) -> list[str]:
    return [name for name in table.frame.columns if not any(name in names for names in chosen.values())]


def _ends(table: Table, chosen: Chosen) -> Chosen:
    names, unused = table.frame.columns, _unused(table, chosen)
    fitting = {role: [name for name in headings.candidates(names, role) if name in unused] for role in _ENDS}
    pairs = headings.best_ends(*(chosen.get(role, [])[-1:] or fitting[role] for role in _ENDS))
    best = {role: list(dict.fromkeys(pair[side] for pair in pairs)) for side, role in enumerate(_ENDS)}
    ends = {role: _only(table, role, best[role]) for role in _ENDS if pairs and role not in chosen}
    for target in headings.named(ends.get("dst", []), "target"):
        src, dst = (as_text(table.frame[end].head(_SAMPLE_ROWS)).str.to_lowercase().is_in(_FLAGS) for end in pairs[0])
        has_rival = len(fitting["dst"]) > 1 or not headings.are_opposites(*pairs[0])
        if len(dst) and dst.all() and (has_rival or (len(unused) > 3 and not src.any())):
            raise _confusion(table, f"{target!r} looks like a label; say with `dst` where the ids are")
    return ends


def _time(table: Table, unused: list[str], options: ReadOptions) -> tuple[list[str], TimeUnit | None]:
    if not table.has_names:
        dated = [name for name in unused if kind_of(table.frame[name]) in ("day", "moment")]
        return dated if len(dated) == 1 else [], None
    best, named = headings.candidates(unused, "time"), list(filter(headings.is_time, unused))
    kinds = {name: kind_of(table.frame[name]) for name in (*best, *named)}
    days = [name for name in named if kinds[name] == "day"]
    if (len(best) > 1 or set(best) <= set(days)) and (one := finest(table.frame, best, named, options)):
        return [one], epoch_unit(table.frame[one].head(_SAMPLE_ROWS))
    if any(kinds[name] == "clock" for name in best):
        best = [name for name in best if name not in days]
    elif len(best) == 1 and kinds[best[0]] == "small number":  # such as 0930, beside its day
        is_clock = is_packed_clock(table.frame[best[0]])
        days = [name for name in unused if kind_of(table.frame[name]) == "day"] if is_clock else days
        days = [name for name in headings.partners(best[0], days) if table.frame[name].n_unique() > 1]
        if days and is_clock:
            fix = f"if so, pass time={[days[0], *best]}, and if not, time={best[0]!r}"
            raise _confusion(table, f"{best[0]!r} may be the clock of the day in {days[0]!r}; {fix}")
        best += days
    return _only(table, "time", best), None


def _days_with_clocks(table: Table, chosen: Chosen, is_given: bool) -> Chosen:
    """Clocks alone would put all rows on one day, and days alone would put a day's rows in no order."""
    kinds = {name: kind_of(table.frame[name]) for name in (*chosen["time"], *_unused(table, chosen))}
    days, clocks = ([name for name in kinds if kinds[name] == kind] for kind in ("day", "clock"))
    time = chosen["time"]
    if not table.has_names:  # A space has split them.
        following = dict(pairwise(table.frame.columns)).get(time[-1])
        time = [*time, following] if time[-1] in days and following in clocks else time
    elif len(time) == 1 and time[0] in clocks:
        own = days or [name for name in kinds if headings.is_day(name) and name not in time and not is_given]
        own = [name for name in own if (name in days and not is_given) or table.frame[name].n_unique() > 1]
        parts = [name for part in ("year", "month", "day") for name in headings.named(list(kinds), part)]
        whole = parts if len(parts) == 3 and not days else []
        time = (whole or _only(table, "time", headings.partners(time[0], own), clock=time)) + time
    elif len(time) == 1 and time[0] in days and not is_given:
        own = list(filter(headings.is_clock, clocks)) or headings.named(list(kinds), "hour")
        time = time + _only(table, "time", headings.partners(time[0], own), day=time)
    joined = {"time": time}
    for role in _SECOND_TIMES if len(time) > 1 else ():
        if len(second := chosen.get(role, [])) == 1 and kind_of(table.frame[second[0]]) == "clock":
            joined[role] = [next((day for day in days if headings.go_together(day, second[0])), time[0]), *second]
    return joined


def _doubt_about_ends(table: Table, chosen: Chosen, options: ReadOptions) -> str | None:
    (src, *more), (dst, *as_many), unused = chosen["src"], chosen["dst"], _unused(table, chosen)
    if len(more) != len(as_many):
        return "`src` and `dst` must have equally many columns, or their ids could never match"
    if type(options.src) is type(options.dst) is int and not (headings.is_id(src) or headings.is_id(dst)):
        named = headings.best_ends(*(headings.candidates(unused, role) for role in _ENDS))
        if named and all(map(headings.is_id, named[0])):
            return f"those positions have {src!r} and {dst!r}, but the ids seem to be in {named[0]}; give names"
    accounts, banks = ([name for name in unused if fits(name)] for fits in (headings.is_account, headings.is_bank))
    if options.src is not None or options.dst is not None:
        return None
    if not headings.is_account(src) and len(accounts) > 1:
        meant = ([src, accounts[0]], [dst, accounts[1]]) if headings.is_bank(src) else accounts
        return (
            f"{src!r} and {dst!r} stand beside accounts; say which is meant, as in src={meant[0]!r}, dst={meant[1]!r}"
        )
    if headings.is_account(src) and len(banks) == 2:
        sides = [table.frame.select(id=end, bank=bank).unique() for end, bank in ((src, banks[0]), (dst, banks[1]))]
        ids = pl.concat(pl.DataFrame(list(map(as_text, side))) for side in sides).drop_nulls().unique()["id"]
        if len(shared := ids.filter(ids.is_duplicated())):
            return (
                f"the account {shared.min()!r} occurs at two banks; pass src={[banks[0], src]}, dst={[banks[1], dst]} "
                f"if those are two accounts, or src={src!r}, dst={dst!r} if they are one"
            )
    return None


def _ask_for(missing: list[str], table: Table) -> str:
    cause = "the header does not say" if table.has_names else "there is no header to say"
    question = f"{cause} where {_listed(missing)} {'is' if len(missing) == 1 else 'are'}"
    if "time" in missing and table.frame.width == 2:
        return f"{question}; for a graph without times, pass time=False"
    likely = {} if table.has_names else _likely_positions(table.frame.head(_SAMPLE_ROWS))
    example = ", ".join(f"{role}={likely[role]}" for role in missing if role in likely)
    return f"{question}; choose by name or by position from 1{example and ', as in '}{example}"


def _likely_positions(frame: pl.DataFrame) -> dict[str, int]:
    """For the message, which people copy. So it has ends only if they share ids, and a time only if it has no rival."""
    text = [cells.drop_nulls() for cells in frame.select(pl.col(pl.String))]
    ids = [cells.filter(~cells.str.contains(r"^-?\d+\.\d+$|^[01]$")).unique() for cells in text]
    shared = [one.is_in(other.implode()).sum() for one, other in pairwise(ids)]
    if not any(shared) or len(text) < frame.width:
        return {}
    src = shared.index(max(shared)) + 1
    others = {place: cells for place, cells in enumerate(text, 1) if place not in (src, src + 1)}
    times = [place for place, cells in others.items() if epoch_unit(cells) or kind_of(cells) in ("day", "moment")]
    times = times or [place for place, cells in others.items() if looks_like_number(cells)]
    return {"src": src, "dst": src + 1} | ({"time": times[0]} if len(times) == 1 else {})


def _only(table: Table, role: str, names: list[str], day: Sequence[str] = (), clock: Sequence[str] = ()) -> list[str]:
    if len(names) > 1:
        example = f", as in time={[*day, names[0], *clock]}" if day or clock else ""
        raise _confusion(table, f"`{role}` could be {' or '.join(map(repr, names))}; choose one{example}")
    return names


def _confusion(table: Table, problem: str) -> InputError:
    shown = [
        f"  {position}  {shorten(cells.name) + ': ' if table.has_names else ''}"
        + ", ".join(shorten(value, 30) for value in (cells if cells.dtype.is_nested() else as_text(cells)))
        for position, cells in enumerate(table.frame.head(3).get_columns()[:_SHOWN_COLUMNS], 1)
    ]
    split = f", split with separator={table.separator!r}," if table.separator else ""
    return InputError("\n".join([f"{problem}. The columns{split} are:", *shown]))


def _listed(roles: list[str]) -> str:
    quoted = [f"`{role}`" for role in roles]
    return " and ".join(filter(None, [", ".join(quoted[:-1]), quoted[-1]]))
