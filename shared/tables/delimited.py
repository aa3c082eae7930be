"""CSV and its kin. Each delimiter gives a sheet, and the header decides between them."""

import csv
import re
from collections.abc import Iterator
from functools import partial
from typing import Any

from shared.engine.errors import InputError
from shared.tables import limits
from shared.tables.grid import Row, Sheet

_DELIMITERS = ",;\t|"
_LINE = re.compile(r"[^\r\n]+(?:\r{0,2}\n|\r)?|\r{0,2}\n|\r")


def delimited_sheets(text: str) -> list[Sheet]:
    # A spreadsheet can save a million empty rows below its table.
    text = text.rstrip(_DELIMITERS + " \r\n")
    if excess := limits.excess(text.count("\n") or text.count("\r"), 1):
        raise InputError(f"the file is {excess}")
    return [Sheet(partial(_rows, text, mark), delimiter=mark) for mark in _DELIMITERS]


def _lines(text: str) -> Iterator[str]:
    for line in _LINE.finditer(text):
        if line.end() - line.start() > limits.LONGEST_LINE:
            raise InputError(f"a line is over the limit of {limits.LONGEST_LINE:,} characters")
        yield line.group()


def _rows(text: str, delimiter: str) -> Iterator[Row]:
    reader = csv.reader(_lines(text), delimiter=delimiter, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            if reader.line_num > number:
                _check_quotes(cells, delimiter, number)
            if len(cells) > limits.MOST_COLUMNS and any(cells[limits.MOST_COLUMNS :]):
                raise InputError(f"row {number} is {limits.excess(1, len(cells))}")
            row: list[Any] = cells
            yield number, row
            number = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"row {number}: {error}; is a quote left open?") from None


def _check_quotes(cells: list[str], delimiter: str, number: int) -> None:
    """A cell may hold line breaks, but one that holds rows has swallowed them."""
    figure = re.compile(rf"{re.escape(delimiter)}\d")
    for cell in cells:
        for line in cell.splitlines()[1:]:
            if figure.search(line) and line.count(delimiter) >= min(2, len(cells) - 1):
                raise InputError(f"row {number}: a quote is left open, and takes in the rows below")
