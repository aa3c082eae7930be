"""From a file's bytes to grids of cells. A new file format is one reader, chosen here."""

import re
from dataclasses import replace

from shared.engine.errors import InputError
from shared.tables.delimited import delimited_sheets
from shared.tables.grid import Sheet
from shared.tables.options import ReadOptions
from shared.tables.records import json_sheet
from shared.text import check_size, decode

_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_JSON = re.compile(r'\s*(\[\s*[\[{\]]|\{\s*["}])')
_NOT_A_TABLE = re.compile(r"\s*(%PDF|<[?!]|<html|<table)", re.IGNORECASE)


def sheets_of(content: bytes, options: ReadOptions) -> list[Sheet]:
    """The format is told by the content, since a file's name is often wrong."""
    check_size(len(content), "the file")
    if content.startswith(_WORKBOOK_MARKS):
        from shared.tables.workbooks import workbook_sheets

        return workbook_sheets(content, options.sheets)
    decoded = decode(content, options.encoding)
    text = decoded.text.rstrip("\x1a")
    if not text or text.isspace():
        raise InputError("the file is empty")
    if "\x00" in text or _NOT_A_TABLE.match(text):
        raise InputError("this is not a table: save it as CSV or as an Excel workbook")
    note = decoded.guessed_encoding and (
        f"The text is not UTF-8, and was read as {decoded.guessed_encoding}. "
        "If names look wrong, give --encoding."
    )
    sheets = [json_sheet(text)] if _JSON.match(text) else delimited_sheets(text)
    return [replace(sheet, note=note) for sheet in sheets]
