"""A feed's files, in a zip or a folder, as tables of text."""

import io
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import PurePosixPath

import polars as pl

from ..._errors import InputError, warn
from ..delimited import read_standard_csv
from ..naming import File, naming
from ..table import Table, shorten
from ..unpack import FEED_FILES, as_folder, explaining_damage, is_zip, names_in, read_bytes, unzip

_REQUIRED = (["agency.txt"], ["trips.txt"], ["stop_times.txt"], ["calendar.txt", "calendar_dates.txt"])
_NOT_A_FEED = "it is not a GTFS feed, which has stop_times.txt; leave out `date` (in Python, use `rp.read_edges`)"


@dataclass(frozen=True)
class Feed:
    members: dict[str, str]  # by the file's own name
    load: Callable[[str], bytes]

    def table(self, name: str, required: Sequence[str], optional: Sequence[str] = ()) -> Table:
        """Just these columns. An absent or empty file has no rows, and an absent optional column no values."""
        with naming(name):
            table = read_standard_csv(self.load(self.members[name]) if name in self.members else b"")
            found = {cells.name.lower(): cells for cells in reversed(table.frame.get_columns())}
            if found and (missing := [column for column in required if column not in found]):
                raise InputError(
                    f"it has no column {missing[0]!r}, only {shorten(table.frame.columns, 200)}; "
                    "its first line must name the columns, with commas between them"
                )
        blank = pl.Series(dtype=pl.String).clear(table.frame.height)
        return replace(table, frame=pl.DataFrame({name: found.get(name, blank) for name in (*required, *optional)}))


@contextmanager
def faults_in(name: str, table: Table) -> Iterator[None]:
    """Add the file and the line to a complaint about a cell."""
    with naming(name), table.placing_errors():
        yield


def warn_of_unknown(name: str, ids: pl.Series, known: pl.Series, where: str) -> None:
    """Published feeds have such leftovers. An id that is only misspelt would lose connections."""
    unknown = ids.filter(~ids.is_in(known.implode()))
    for misspelt in unknown.filter(unknown.str.to_lowercase().is_in(known.str.to_lowercase().implode())).head(1):
        raise InputError(f"{name}: the {ids.name} {shorten(misspelt)!r} has another case in {where}; correct it")
    if len(unknown):
        warn(
            f"{name}: {len(unknown)} of {len(ids)} rows have a {ids.name} that is not in {where}, such as "
            f"{shorten(unknown[0])!r}, and are left out; if they matter, correct the id"
        )


def open_feed(file: File) -> Feed:
    if (folder := as_folder(file)) is not None:
        return Feed(_members(names_in(folder)), lambda name: read_bytes(folder / name))
    data = read_bytes(file)
    if not is_zip(data):
        raise InputError(_NOT_A_FEED)
    with explaining_damage():
        archive = zipfile.ZipFile(io.BytesIO(data))

    def load(name: str) -> bytes:
        with explaining_damage():
            return unzip(archive, name, len(data))

    return Feed(_members(archive.namelist()), load)


def _members(names: list[str]) -> dict[str, str]:
    """The files of the outermost folder that has any of a feed's."""
    paths = {name: PurePosixPath(name.replace("\\", "/")) for name in names}
    folders = {path.parent for path in paths.values() if path.name in FEED_FILES}
    if not folders:
        raise InputError(_NOT_A_FEED)
    folder, *others = sorted(folder for folder in folders if folders.isdisjoint(folder.parents))
    if others:
        raise InputError(f"it holds several feeds, such as '{folder}' and '{others[0]}'; name the folder of one")
    members = {path.name: name for name, path in paths.items() if path.parent == folder}
    for alternatives in _REQUIRED:
        if members.keys().isdisjoint(alternatives):
            raise InputError(f"it has no {' or '.join(alternatives)}, which a GTFS feed needs; fetch the whole feed")
    return members
