"""From a file's bytes to grids of cells. A new file format is one function here."""

import csv
import io
import re
import zipfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

from shared.engine.errors import InputError
from shared.tables.options import ReadOptions
from shared.text import decode

Cell = str | float
Row = tuple[int, list[Cell]]
"""The row's number as the user's editor shows it, and its cells. A blank cell is ''."""

_ZIP = b"PK\x03\x04"
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


@dataclass(frozen=True)
class Sheet:
    """One way to read the file: a sheet of a workbook, or text split at one delimiter."""

    rows: Callable[[], Iterable[Row]]
    name: str | None = None
    delimiter: str | None = None
    note: str | None = None


def sheets_of(content: bytes, options: ReadOptions) -> list[Sheet]:
    if content.startswith((_ZIP, _OLD_EXCEL)):
        return _workbook_sheets(content, options.sheet)
    decoded = decode(content, options.encoding)
    if not decoded.text.strip():
        raise InputError("the file is empty")
    if "\x00" in decoded.text:
        raise InputError("this is not a table: save it as CSV or as an Excel workbook")
    note = decoded.guessed_encoding and (
        f"The text is not UTF-8, and was read as {decoded.guessed_encoding}. "
        "If names look wrong, give --encoding."
    )
    text = decoded.text.rstrip("\x1a")
    return [Sheet(partial(_text_rows, text, mark), delimiter=mark, note=note) for mark in ",;\t|"]


def _text_rows(text: str, delimiter: str) -> Iterator[Row]:
    lines = (found.group() for found in re.finditer(r"[^\r\n]*(?:\r*\n|\r)|[^\r\n]+", text))
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            if reader.line_num > number:
                _check_quotes(cells, delimiter, number)
            row: list[Any] = cells
            yield number, row
            number = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"row {number}: {error}; is a quote left open?") from None


def _check_quotes(cells: list[str], delimiter: str, number: int) -> None:
    """A cell may hold line breaks, but one that holds rows has swallowed them."""
    row_start = re.compile(rf"[\r\n][^\r\n]*{re.escape(delimiter)}\d[^\r\n]*{re.escape(delimiter)}")
    if any(row_start.search(cell) for cell in cells):
        raise InputError(f"row {number}: a quote is left open, and takes in the rows below it")


def _workbook_sheets(content: bytes, wanted: str | None) -> list[Sheet]:
    from python_calamine import CalamineWorkbook

    workbook = _guarded(lambda: CalamineWorkbook.from_filelike(io.BytesIO(content)))
    names = list(workbook.sheet_names)
    if wanted is not None and wanted not in names:
        raise InputError(f"no sheet is named '{wanted}'; there are {', '.join(names)}")
    loaded: dict[str, list[list[Any]]] = {}

    def rows(name: str) -> Iterator[Row]:
        if name not in loaded:
            loaded.clear()
            loaded[name] = _guarded(lambda: _grid(workbook.get_sheet_by_name(name), content))
        for number, cells in enumerate(loaded[name], start=1):
            yield number, [cell if type(cell) in (str, float) else _cell(cell) for cell in cells]

    return [Sheet(partial(rows, name), name=name) for name in ([wanted] if wanted else names)]


def _grid(sheet: Any, content: bytes) -> list[list[Any]]:
    grid: list[list[Any]] = sheet.to_python(skip_empty_area=False)
    for row, column, text in _zero_padded(content, sheet.name):
        grid[row][column] = text
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        for cells in grid[top + 1 : bottom + 1]:
            if left < len(cells):
                cells[left] = grid[top][left]
    return grid


def _zero_padded(content: bytes, sheet_name: str) -> Iterator[tuple[int, int, str]]:
    """Cells that Excel shows with leading zeros. Only the slower openpyxl sees number formats."""
    if not content.startswith(_ZIP):
        return
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if "xl/styles.xml" not in archive.namelist():
            return
        if not re.search(rb'formatCode="00+"', archive.read("xl/styles.xml")):
            return
    from openpyxl import load_workbook

    sheet = load_workbook(io.BytesIO(content), read_only=True, data_only=True)[sheet_name]
    for row, cells in enumerate(sheet.iter_rows(min_row=1, min_col=1)):
        for column, cell in enumerate(cells):
            if type(cell.value) is int and re.fullmatch("00+", cell.number_format):
                yield row, column, str(cell.value).zfill(len(cell.number_format))


def _cell(value: object) -> Cell:
    return float(value) if type(value) is int else str(value)


def _guarded(read: Callable[[], Any]) -> Any:
    """A damaged workbook can raise anything, even a Rust panic, which is no `Exception`."""
    try:
        return read()
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:
        raise InputError(f"the workbook is damaged or has a password: {error}") from None
