"""The words by which a header names the ends and the time of an edge."""

import re
import unicodedata
from collections.abc import Sequence

# Either word of a pair says which end it is, whatever the other column is called.
_DIRECTED = {
    "src": {"src", "source", "from", "sender", "caller", "origin", "payer", "infector"},
    "dst": {
        "dst",
        "dest",
        "destination",
        "target",
        "tgt",
        "to",
        "recipient",
        "receiver",
        "callee",
        "payee",
        "infectee",
    },
}
# These mean something only as a pair, alone or after a common stem: "i, j", "node1, node2", "user_a, user_b".
_PAIRED = [("i", "j"), ("u", "v"), ("1", "2"), ("a", "b")]
_TIME = {"time", "timestamp", "date", "datetime", "t", "ts", "unixts", "unixtime", "epoch", "when", "departure"}
_NOT_THE_TIME = {"arr", "arrival", "end", "zone", "duration", "elapsed", "wait", "travel", "birth"}
_ID = {"id", "node", "vertex", "user", "account", "address", "ip", "stop", "name"}


def words(name: str) -> list[str]:
    """Split "FromNodeId", "from_node_id" and "FROM NODE ID" alike."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=\D)(?=\d)", " ", unicodedata.normalize("NFKC", name))
    return re.findall(r"[^\W_]+", spaced.casefold())


def candidates(names: Sequence[str], role: str) -> list[str]:
    """The columns whose names fit `role` best. More than one means that the header does not settle it."""
    split = {name: words(name) for name in names}
    if role == "time":
        return [name for name, parts in split.items() if "".join(parts) in _TIME] or [
            name for name, parts in split.items() if _is_compound_time(parts)
        ]
    own = _DIRECTED[role]
    compound = [name for name, parts in split.items() if parts and parts[0] in own and not _is_compound_time(parts)]
    return (
        [name for name in compound if len(split[name]) == 1]
        or [name for name in compound if _ID.issuperset(split[name][1:])]
        or [name for name in compound if _has_twin(split[name], role, list(split.values()))]
        or [pair[role == "dst"] for pair in _pairs(split)]
    )


def named(names: Sequence[str], wanted: str) -> list[str]:
    """The column with this name, or else those that differ from it only in case and punctuation."""
    return [wanted] if wanted in names else [name for name in names if words(name) == words(wanted) != []]


def _is_compound_time(parts: list[str]) -> bool:
    return (bool(_TIME.intersection(parts) - {"t"}) or parts[1:] == ["at"]) and _NOT_THE_TIME.isdisjoint(parts)


def _has_twin(parts: list[str], role: str, header: list[list[str]]) -> bool:
    """Whether "from_farm" has its "to_farm". Alone, "source_file" or "target_price" is no vertex."""
    opposite = _DIRECTED["dst" if role == "src" else "src"]
    return any(other[1:] == parts[1:] and other[0] in opposite for other in header if other)


def _pairs(split: dict[str, list[str]]) -> list[tuple[str, str]]:
    # A stem of one letter or none is more likely a row of ids, such as "p1, p2" or "a, b", than a header.
    by_words = {tuple(parts): name for name, parts in split.items() if parts and parts[0] != "column"}
    return [
        (name, by_words[(*parts[:-1], second)])
        for parts, name in by_words.items()
        for first, second in _PAIRED
        if parts[-1] == first
        and (*parts[:-1], second) in by_words
        and (len("".join(parts[:-1])) > 1 or (len(parts) == 1 and first in "iu"))
    ]
