"""The words by which a header names the ends and the time of an edge."""

import re
import unicodedata
from collections.abc import Sequence
from itertools import product

# Each word for where an edge starts, with the words that usually stand opposite it.
_OPPOSITES = {
    **dict.fromkeys(("src", "source"), ("dst", "dest", "destination", "target", "tgt")),
    **dict.fromkeys(("origin", "orig"), ("destination", "dest")),
    **dict.fromkeys(("sender", "originator", "payer"), ("receiver", "recipient", "beneficiary", "payee")),
    "from": ("to",),
    "caller": ("callee", "receiver", "recipient"),
    "calling": ("called",),
    "sending": ("receiving",),
    "debtor": ("creditor",),
    "infector": ("infectee",),
}
_DIRECTED = {"src": set(_OPPOSITES), "dst": {word for opposites in _OPPOSITES.values() for word in opposites}}
# These mean something only as a pair, alone or after a common stem: "i, j", "node1, node2", "user_a, user_b".
_PAIRED = [("i", "j"), ("u", "v"), ("1", "2"), ("a", "b")]
_TIME = {"time", "timestamp", "date", "datetime", "t", "ts", "unixts", "unixtime", "epoch", "when", "departure"}
_STEPS = {"step", "timestep"}
_NOT_THE_TIME = {"arr", "arrival", "end", "zone", "duration", "elapsed", "wait", "travel", "birth", "dob"}
_ID = {"id", "node", "vertex", "user", "account", "acct", "iban", "address", "ip", "stop", "name", "number", "no"}
_ACCOUNT = re.compile(r"(?:.* )?(?:account|acct|acc|iban)(?: ?(?:number|num|no|id))?")
_BANK = re.compile(r"(?:.* )?(?:bank|bic|swift|branch|sort|routing)(?: ?(?:number|no|id|code|name))?")


def words(name: str) -> list[str]:
    """Split "FromNodeId", "from_node_id" and "FROM NODE ID" alike."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=\D)(?=\d)", " ", unicodedata.normalize("NFKC", name))
    return re.findall(r"[^\W_]+", spaced.casefold())


def named(names: Sequence[str], wanted: str) -> list[str]:
    """The column with this name, or else those that differ from it only in case and punctuation."""
    return [wanted] if wanted in names else [name for name in names if words(name) == words(wanted) != []]


def candidates(names: Sequence[str], role: str) -> list[str]:
    """The columns whose names fit `role`. For the time, only those that fit best."""
    split = {name: words(name) for name in names}
    if role == "time":
        plain, steps = ([name for name in names if "".join(split[name]) in known] for known in (_TIME, _STEPS))
        return plain or [name for name in names if is_time(name)] or steps
    worded = [name for name, parts in split.items() if _is_end(parts, role, list(split.values()))]
    return worded + [pair[role == "dst"] for pair in _pairs(names) if pair[role == "dst"] not in worded]


def best_ends(sources: Sequence[str], destinations: Sequence[str]) -> list[tuple[str, str]]:
    """The pairs that belong together most. More than one means that the header does not settle it."""
    ranks = {pair: _rank(*pair) for pair in product(sources, destinations) if pair[0] != pair[1]}
    best = [pair for pair, rank in ranks.items() if rank == max(ranks.values())]
    if len({_split(source, "src")[0] for source, _ in best}) > 1:
        return best
    # "from" says more than "from_id" beside it, and that more than "from_name".
    details = {pair: sum(1 + (word == "name") for name in pair for word in words(name)) for pair in best}
    return [pair for pair in best if details[pair] == min(details.values())]


def are_opposites(source: str, destination: str) -> bool:
    is_worded = _split(destination, "dst")[0] in _OPPOSITES.get(_split(source, "src")[0], ())
    return is_worded or (source, destination) in _pairs([source, destination])


def is_time(name: str) -> bool:
    parts = words(name)
    return "".join(parts) in _TIME or (_has_time_word(parts) and _NOT_THE_TIME.isdisjoint(parts))


def is_clock(name: str) -> bool:
    return is_time(name) or "".join(words(name)) in ("hour", "clock", "start", "uhrzeit", "heure", "hora")


def is_day(name: str) -> bool:
    return not {"date", "day", "weekday", "dow", "month"}.isdisjoint(words(name))


def go_together(day: str, clock: str) -> bool:
    """As "Start Date" and "start_time" do."""
    plain = _TIME - {"departure"} | {"day", "of"}
    return set(words(day)) - plain == set(words(clock)) - plain


def partners(name: str, others: Sequence[str]) -> list[str]:
    """The days that a clock may belong to, or the clocks of a day."""
    own = [other for other in others if go_together(name, other)]
    return own or [other for other in others if _NOT_THE_TIME.isdisjoint(words(other))]


def is_account(name: str) -> bool:
    return _ACCOUNT.fullmatch(_subject(name)) is not None


def is_bank(name: str) -> bool:
    return _BANK.fullmatch(_subject(name)) is not None


def is_id(name: str) -> bool:
    return not _ID.union(*_DIRECTED.values()).isdisjoint(words(name))


def _subject(name: str) -> str:
    ends = _DIRECTED["src"] | _DIRECTED["dst"]
    return " ".join(word for word in words(name) if not word.isdigit() and word not in ends)


def _has_time_word(parts: list[str]) -> bool:
    return bool(_TIME.intersection(parts) - {"t"}) or parts[1:] == ["at"]


def _split(name: str, role: str) -> tuple[str, list[str]]:
    """The word that says which end it is, if any, and the other words."""
    parts = words(name)
    own = next((word for word in parts if word in _DIRECTED[role]), "")
    return own, [word for word in parts if word != own]


def _is_end(parts: list[str], role: str, header: list[list[str]]) -> bool:
    """A "from_farm" needs its "to_farm". Alone, "source_file" or "target_price" is no vertex."""
    own, rest = _split(" ".join(parts), role)
    if not own or _has_time_word(parts):
        return False
    opposite = _DIRECTED["dst" if role == "src" else "src"]
    has_twin = parts[0] == own and any(other[1:] == rest and other[0] in opposite for other in header if other)
    return has_twin or _ID.issuperset(rest)


def _rank(source: str, destination: str) -> tuple[int, ...]:
    """A label called "target" loses to the "receiver_id" that goes with "sender_id"."""
    if (source, destination) == ("src", "dst"):
        return (3,)
    (first, first_rest), (second, second_rest) = _split(source, "src"), _split(destination, "dst")
    if first and second and are_opposites(source, destination):
        return (2, _ID.issuperset(first_rest + second_rest), first_rest == second_rest)
    return (bool(first and second) or are_opposites(source, destination),)


def _pairs(names: Sequence[str]) -> list[tuple[str, str]]:
    # A stem of one letter or none is more likely a row of ids, such as "p1, p2" or "a, b", than a header.
    by_words = {tuple(parts): name for name in names if (parts := words(name)) and parts[0] != "column"}
    return [
        (name, by_words[(*parts[:-1], second)])
        for parts, name in by_words.items()
        for first, second in _PAIRED
        if parts[-1] == first
        and (*parts[:-1], second) in by_words
        and (len("".join(parts[:-1])) > 1 or (len(parts) == 1 and first in "iu"))
    ]
