"""Write CSV and xlsx in which users' text can never run as a formula."""

import csv
import io
from collections.abc import Iterable, Sequence
from itertools import chain, islice

from shared.tables.cells import FORMULA_STARTS

Value = str | float | None


def table_file(
    kind: str, title: str, headers: Sequence[str], rows: Iterable[Sequence[Value]]
) -> bytes:
    """`kind` is `xlsx` or `csv`."""
    return _workbook(title, headers, rows) if kind == "xlsx" else _csv(headers, rows)


def _csv(headers: Sequence[str], rows: Iterable[Sequence[Value]]) -> bytes:
    """With a byte-order mark, without which Excel misreads UTF-8."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(headers)
    writer.writerows(map(_csv_cell, row) for row in rows)
    return text.getvalue().encode("utf-8-sig", errors="replace")


def _csv_cell(value: Value) -> Value:
    """Our reader takes the apostrophe off again, so the text survives a round trip."""
    if isinstance(value, str) and value.lstrip("'").startswith(FORMULA_STARTS):
        return f"'{value}"
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _workbook(title: str, headers: Sequence[str], rows: Iterable[Sequence[Value]]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, Cell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    workbook = Workbook(write_only=True)
    sheet = workbook.create_sheet(title)
    sheet.freeze_panes = "B2"
    remaining = iter(rows)
    opening = list(islice(remaining, 200))
    for number, column in enumerate(zip(headers, *opening, strict=True), start=1):
        longest = max(len(str(value)) for value in column if value is not None)
        sheet.column_dimensions[get_column_letter(number)].width = min(longest + 3, 60)

    def text(value: str) -> Cell:
        guarded = f"'{value}" if value.startswith("'") and _csv_cell(value) != value else value
        cell = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub(" ", guarded))
        cell.data_type = "s"
        if value.startswith(FORMULA_STARTS):
            cell.quotePrefix = True
        return cell

    header_cells = [text(header) for header in headers]
    for cell in header_cells:
        cell.font = Font(bold=True)
    sheet.append(header_cells)
    for row in chain(opening, remaining):
        sheet.append([text(value) if isinstance(value, str) and value else value for value in row])
    content = io.BytesIO()
    workbook.save(content)
    return content.getvalue()
