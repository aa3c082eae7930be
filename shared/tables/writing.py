"""Write CSV, xlsx and JSON in which users' text stays text, and reads back as it was."""

import csv
import io
import json
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from itertools import chain, islice
from typing import Any

from shared.engine.errors import InputError
from shared.tables.cells import FORMULA_STARTS

Value = str | float | None
Rows = Iterable[Sequence[Value]]
KINDS = ("csv", "xlsx", "json")

_MOST_SHEET_ROWS = 1_048_576
_ROWS_MEASURED = 200
_WIDEST = 80
_PAGE_WIDTH = 220
_LINE_POINTS = 15
_NOT_FOR_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def table_file(
    kind: str,
    title: str,
    headers: Sequence[str],
    rows: Rows,
    formats: Mapping[str, str] | None = None,
) -> bytes:
    """`kind` is one of `KINDS`. `formats` gives a workbook's number formats by header."""
    if kind == "xlsx":
        return _workbook(title, headers, rows, formats or {})
    if kind not in KINDS:
        raise InputError(f"cannot write '{kind}'; choose one of {', '.join(KINDS)}")
    return _csv(headers, rows) if kind == "csv" else _json(headers, rows)


def _csv(headers: Sequence[str], rows: Rows) -> bytes:
    """With a byte-order mark, without which Excel misreads UTF-8."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(_csv_cell, headers))
    writer.writerows(map(_csv_cell, row) for row in rows)
    return text.getvalue().encode("utf-8-sig", errors="replace")


def _csv_cell(value: Value) -> Value:
    """Our reader takes the apostrophe off again, so the text survives a round trip."""
    if isinstance(value, str) and value.lstrip("' ").startswith(FORMULA_STARTS):
        return f"'{value.lstrip(' ')}"
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _typed_cell(value: Value) -> Value:
    """Typed text needs a guard only where the reader would take it for one, or for ="007"."""
    is_plain = isinstance(value, str) and not value.startswith(("'", '="'))
    return value if is_plain else _csv_cell(value)


def _json(headers: Sequence[str], rows: Rows) -> bytes:
    objects = (
        {key: _typed_cell(cell) for key, cell in zip(headers, row, strict=True) if cell is not None}
        for row in rows
    )
    return ("[\n" + ",\n".join(map(json.dumps, objects)) + "\n]\n").encode()


def _workbook(title: str, headers: Sequence[str], rows: Rows, formats: Mapping[str, str]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell import Cell, WriteOnlyCell
    from openpyxl.styles import Alignment, Font, PatternFill
    from openpyxl.utils import get_column_letter

    workbook = Workbook(write_only=True)
    sheet = workbook.create_sheet(title)
    remaining = iter(rows)
    opening = list(islice(remaining, _ROWS_MEASURED))
    columns = [[row[at] for row in opening if row[at] is not None] for at in range(len(headers))]
    widths = [_width(header, column) for header, column in zip(headers, columns, strict=True)]
    _lay_out(sheet, {get_column_letter(at): width for at, width in enumerate(widths, start=1)})
    numeric = [bool(column) and not isinstance(column[0], str) for column in columns]
    wraps = _WIDEST in widths
    # An indent keeps text clear of the figures that end the column before it.
    as_text = Alignment("left", "top", wrap_text=wraps, indent=1)
    as_figure = Alignment("right", "top")

    @cache
    def styled(at: int, style: str) -> Cell:
        """Styling is slow, and a row is written out at once, so each column reuses its cells."""
        cell = WriteOnlyCell(sheet)
        cell.quotePrefix = style == "quoted"
        is_figure = style == "figure" or (style == "header" and numeric[at])
        cell.alignment = as_figure if is_figure else as_text
        if style == "header":
            cell.font = Font(name="Calibri", size=11, bold=True, color="FFFFFF")
            cell.fill = PatternFill("solid", fgColor="24425F")
        elif is_figure:
            cell.number_format = formats.get(headers[at], "General")
        return cell

    def cell_of(at: int, value: Value, style: str = "") -> Cell | Value:
        if isinstance(value, str) and value:
            cell = styled(at, style or ("quoted" if value.startswith(FORMULA_STARTS) else "text"))
            cell.value = _for_xml(str(_typed_cell(value)))
            cell.data_type = "s"
        elif value not in (None, "") and (wraps or headers[at] in formats):
            cell = styled(at, "figure")
            cell.value = value
        else:
            return value
        return cell

    sheet.append([cell_of(at, header, "header") for at, header in enumerate(headers)])
    every_row = chain(opening, remaining)
    for number, row in enumerate(islice(every_row, _MOST_SHEET_ROWS - 1), start=2):
        if wraps:
            # Not every program fits a row to its wrapped text on opening.
            sheet.row_dimensions[number].height = min(
                _LINE_POINTS * max(map(_lines, row, widths)), 400
            )
        sheet.append([cell_of(at, value) for at, value in enumerate(row)])
    content = io.BytesIO()
    workbook.save(content)
    if next(every_row, None) is not None:
        raise InputError(f"a sheet holds only {_MOST_SHEET_ROWS:,} rows; write CSV instead")
    return content.getvalue()


def _for_xml(text: str) -> str:
    escaped = _NOT_FOR_XML.sub(lambda found: f"_x{ord(found[0]):04X}_", text)
    return escaped.encode(errors="replace").decode()


def _lines(value: Value, width: int) -> int:
    return math.ceil(len(value) / (width - 4)) if value and isinstance(value, str) else 1


def _width(header: str, column: Sequence[Value]) -> int:
    lengths = (len(value if isinstance(value, str) else f"{value:.8g}") for value in column)
    return min(max(len(header), *lengths, 1) + 4, _WIDEST)


def _lay_out(sheet: Any, widths: Mapping[str, int]) -> None:
    """The header and the first column stay in view, on the screen and on each printed page."""
    from openpyxl.worksheet.properties import PageSetupProperties

    for letter, width in widths.items():
        sheet.column_dimensions[letter].width = width
    sheet.freeze_panes = "B2"
    sheet.print_title_rows, sheet.print_title_cols = "1:1", "A:A"
    sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.page_setup.fitToWidth = math.ceil(sum(widths.values()) / _PAGE_WIDTH)
    sheet.print_options.gridLines = True
    sheet.page_margins.left = sheet.page_margins.right = 0.3
