"""What every file format is turned into: sheets of numbered rows of cells."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

Cell = str | float
Row = tuple[int, list[Cell]]
"""The row's number as the user's editor shows it, and its cells. A blank cell is ''."""


@dataclass(frozen=True)
class Sheet:
    """One way to read the file: a sheet of a workbook, or text split at one delimiter."""

    rows: Callable[[], Iterable[Row]]
    name: str | None = None
    delimiter: str | None = None
    note: str | None = None
    records: bool = False
    """Row 0 is the header and every other row is data, as in JSON."""
