"""A spreadsheet as delimited text, so that its titles, header and cells meet the same checks."""

import csv
import io
import re
import zipfile
from collections.abc import Collection, Iterator

from .._errors import InputError

_OLD_EXCEL = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_ERROR_CELL = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>]* t="e"[^>]*>(?:<f[^>]*/>|<f[^>]*>[^<]*</f>)?<v>([^<]*)</v>')
_WHOLE_NUMBER = re.compile(r'("[^"]*")|(?<=\d)\.0(?=[\t\n])')
SEPARATOR = "\t"


def is_workbook(names: Collection[str]) -> bool:
    """By the names in a zip archive."""
    return any(name in names for name in ("xl/workbook.xml", "xl/workbook.bin", "content.xml"))


def is_sheet(data: bytes) -> bool:
    """`unpack.py` leaves no other zip archive."""
    return data.startswith((_OLD_EXCEL, b"PK\x03\x04"))


def sheet_as_text(data: bytes, wanted: str | None) -> bytes:
    """Each row is on the line of its number, unless a cell above has a line break."""
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = workbook.sheet_names
        wanted_names = [name for name in names if wanted in (None, name)]
        sheets = {name: workbook.get_sheet_by_name(name, load_merged_cells=False) for name in wanted_names}
        filled = [name for name, sheet in sheets.items() if sheet.width]
        filled = [name for name in filled if sheets[name].width > 1] or filled  # A page of notes is no table.
        if len(filled) != 1:
            problem = f"has no sheet {wanted!r} with a table" if wanted else f"has {len(filled)} sheets with a table"
            raise InputError(f"it {problem}; choose from {names}, as in sheet={(filled or names or [''])[0]!r}")
        rows = sheets[filled[0]].to_python(skip_empty_area=False)
        first_column = (sheets[filled[0]].start or (0, 0))[1]
    except CalamineError as error:
        raise InputError(f"it is no spreadsheet that can be read ({error}); save the sheet as CSV") from None
    for row, column, error_value in _errors(data, names.index(filled[0]) + 1):
        rows[row][column : column + 1] = [error_value]
    text = io.StringIO()
    writer = csv.writer(text, delimiter=SEPARATOR, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
    writer.writerows(row[first_column:] for row in rows)
    # A spreadsheet has only floats. Text is in quotes, and stays as it is.
    return _WHOLE_NUMBER.sub(r"\1", text.getvalue()).encode()


def _errors(data: bytes, position: int) -> Iterator[tuple[int, int, str]]:
    """The reader gives them as empty cells, which would pass for no wait of its own, or for no end."""
    sheet = zipfile.Path(io.BytesIO(data), f"xl/worksheets/sheet{position}.xml") if data.startswith(b"PK") else None
    for letters, row, value in _ERROR_CELL.findall(sheet.read_bytes()) if sheet and sheet.exists() else ():
        column = sum((letter - ord("@")) * 26**place for place, letter in enumerate(reversed(letters)))
        yield int(row) - 1, column - 1, value.decode(errors="replace")
