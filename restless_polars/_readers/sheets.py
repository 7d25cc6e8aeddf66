"""A spreadsheet as delimited text, so that its titles, header and cells meet the same checks."""

import csv
import io
import re
import zipfile
from collections.abc import Collection

from restless_polars._errors import InputError
from restless_polars._readers.naming import doubt

_OLD_EXCEL = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_ERROR_CELL = re.compile(rb'<c r="(\w+)"[^>]* t="e"[^>]*>(?:<f[^>]*/>|<f[^>]*>[^<]*</f>)?<v>([^<]*)</v>')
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
        filled = [name for name in names if wanted in (None, name) and workbook.get_sheet_by_name(name).width]
        if len(filled) != 1:
            problem = f"has no sheet {wanted!r} with a table" if wanted else f"has {len(filled)} sheets with cells"
            raise InputError(f"it {problem}; choose from {names}, as in sheet={(filled or names or [''])[0]!r}")
        sheet = workbook.get_sheet_by_name(filled[0])
        rows, rows_above = sheet.to_python(skip_empty_area=True), sheet.start[0] if sheet.start else 0
    except CalamineError as error:
        raise InputError(f"it is no spreadsheet that can be read ({error}); save the sheet as CSV") from None
    _check_errors(data, names.index(filled[0]) + 1)
    text = io.StringIO()
    csv.writer(text, delimiter=SEPARATOR, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n").writerows(rows)
    # A spreadsheet has only floats. Text is in quotes, and stays as it is.
    return ("\n" * rows_above + _WHOLE_NUMBER.sub(r"\1", text.getvalue())).encode()


def _check_errors(data: bytes, position: int) -> None:
    """The reader gives them as empty cells, which in a table of waits would pass for no limit of its own."""
    if data.startswith(_OLD_EXCEL):
        return
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        name = f"xl/worksheets/sheet{position}.xml"
        if name in archive.namelist() and (cell := _ERROR_CELL.search(archive.read(name))):
            place, error = (part.decode(errors="replace") for part in cell.groups())
            doubt(f"cell {place} has the error {error}, and is read as empty; correct its formula, or clear it")
