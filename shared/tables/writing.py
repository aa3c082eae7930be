"""Write CSV and xlsx in which users' text can never run as a formula."""

import csv
import io
from collections.abc import Iterable, Sequence
from itertools import chain, islice

from shared.engine.errors import InputError
from shared.tables.cells import FORMULA_STARTS

Value = str | float | None
_MOST_SHEET_ROWS = 1_048_576


def table_file(
    kind: str, title: str, headers: Sequence[str], rows: Iterable[Sequence[Value]]
) -> bytes:
    """`kind` is `xlsx` or `csv`."""
    return _workbook(title, headers, rows) if kind == "xlsx" else _csv(headers, rows)


def _csv(headers: Sequence[str], rows: Iterable[Sequence[Value]]) -> bytes:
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


def _workbook(title: str, headers: Sequence[str], rows: Iterable[Sequence[Value]]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, Cell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter
    from openpyxl.worksheet.properties import PageSetupProperties

    workbook = Workbook(write_only=True)
    sheet = workbook.create_sheet(title)
    sheet.freeze_panes = "B2"
    sheet.print_title_rows = "1:1"
    sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    remaining = iter(rows)
    opening = list(islice(remaining, 200))
    for number, column in enumerate(zip(headers, *opening, strict=True), start=1):
        longest = max(len(str(value)) for value in column if value is not None)
        sheet.column_dimensions[get_column_letter(number)].width = min(longest + 3, 60)

    def text(value: str) -> Cell:
        # The reader would take these for its own guard, or for the ="007" that keeps zeros.
        guarded = str(_csv_cell(value)) if value.startswith(("'", '="')) else value
        cell = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub(" ", guarded))
        cell.data_type = "s"
        if value.startswith(FORMULA_STARTS):
            cell.quotePrefix = True
        return cell

    header_cells = [text(header) for header in headers]
    for cell in header_cells:
        cell.font = Font(bold=True)
    sheet.append(header_cells)
    every_row = chain(opening, remaining)
    for row in islice(every_row, _MOST_SHEET_ROWS - 1):
        sheet.append([text(value) if isinstance(value, str) and value else value for value in row])
    content = io.BytesIO()
    workbook.save(content)
    if next(every_row, None) is not None:
        raise InputError(f"a sheet holds only {_MOST_SHEET_ROWS:,} rows; write CSV instead")
    return content.getvalue()
