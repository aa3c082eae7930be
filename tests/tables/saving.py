"""Save rows of cells in each file format, with other libraries than those that read them."""

import csv
import io
import json
from dataclasses import dataclass

import openpyxl
import xlwt
from odf import opendocument, table, text

TEXT_FORMATS = ("csv", "tsv")
WORKBOOKS = ("xlsx", "xls", "ods")


@dataclass(frozen=True)
class Merged:
    """A cell merged down over `rows` rows. Those under it are given as None."""

    value: object
    rows: int


@dataclass(frozen=True)
class Padded:
    """A number whose format shows leading zeros."""

    value: int
    width: int


def saved(rows, kind, before=None):
    """`before` are other sheets, by name, that come first in a workbook."""
    if kind in WORKBOOKS:
        content = io.BytesIO()
        {"xlsx": _xlsx, "xls": _xls, "ods": _ods}[kind]((before or {}) | {"Data": rows}, content)
        return content.getvalue()
    if kind == "json":
        return json.dumps([dict(zip(rows[0], row, strict=True)) for row in rows[1:]]).encode()
    return delimited(rows, {"csv": ",", "tsv": "\t"}[kind]).encode()


def delimited(rows, delimiter=",", ending="\n"):
    lines = io.StringIO()
    csv.writer(lines, delimiter=delimiter, lineterminator=ending).writerows(
        [_value(cell) for cell in row] for row in rows
    )
    return lines.getvalue()


def _value(cell):
    return getattr(cell, "value", cell)


def _filled(rows):
    return [(r, c, v) for r, row in enumerate(rows) for c, v in enumerate(row) if v is not None]


def _xlsx(sheets, content):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for r, c, cell in _filled(rows):
            written = sheet.cell(r + 1, c + 1, _value(cell))
            if isinstance(cell, Padded):
                written.number_format = "0" * cell.width
            if isinstance(cell, Merged):
                sheet.merge_cells(None, r + 1, c + 1, r + cell.rows, c + 1)
    book.save(content)


def _xls(sheets, content):
    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for r, c, cell in _filled(rows):
            if isinstance(cell, Merged):
                sheet.write_merge(r, r + cell.rows - 1, c, c, cell.value)
            elif isinstance(cell, Padded):
                sheet.write(r, c, cell.value, xlwt.easyxf(num_format_str="0" * cell.width))
            else:
                sheet.write(r, c, cell)
    book.save(content)


def _ods(sheets, content):
    book = opendocument.OpenDocumentSpreadsheet()
    for name, rows in sheets.items():
        sheet = table.Table(name=name)
        for row in rows:
            line = table.TableRow()
            for cell in row or [None]:
                line.addElement(_ods_cell(cell))
            sheet.addElement(line)
        book.spreadsheet.addElement(sheet)
    book.write(content)


def _ods_cell(cell):
    value = _value(cell)
    if value is None:
        return table.TableCell()
    kind = (
        {"valuetype": "string"}
        if isinstance(value, str)
        else {"valuetype": "float", "value": value}
    )
    span = {"numberrowsspanned": cell.rows} if isinstance(cell, Merged) else {}
    element = table.TableCell(**kind, **span)
    element.addElement(text.P(text=str(value).zfill(getattr(cell, "width", 0))))
    return element
