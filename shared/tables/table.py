"""A table of cells, read column by column."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeVar

import numpy as np

from shared.engine.errors import InputError
from shared.engine.units import PERCENT, RPM, Floats
from shared.tables import cells
from shared.tables.headers import Heading, Layout
from shared.tables.options import Decimal, ReadOptions
from shared.tables.sheets import Cell

Value = TypeVar("Value")


@dataclass
class Table:
    """The data rows. Reading a column adds its bad cells to `faults`."""

    layout: Layout
    headings: list[Heading]
    options: ReadOptions
    delimiter: str | None
    notes: list[str]
    rows: list[int] = field(default_factory=list)
    columns: dict[str, list[Cell]] = field(default_factory=dict)
    faults: dict[int, dict[str, str]] = field(default_factory=dict)
    """By index into `rows`, then by field. The field is '' when the whole row is at fault."""

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, name: str) -> bool:
        return name in self.columns

    def heading(self, name: str) -> Heading:
        return next(h for h in self.headings if h.field and h.field.name == name)

    def read(self, name: str, parse: Callable[[Cell], Value], blank: Value) -> list[Value]:
        """Parse each distinct cell once. A bad cell, or a column that is absent, reads as blank."""
        if name not in self:
            return [blank] * len(self)
        parsed: dict[Cell, Value] = {}
        errors: dict[Cell, str] = {}
        for cell in set(self.columns[name]):
            try:
                parsed[cell] = parse(cell)
            except ValueError as error:
                parsed[cell], errors[cell] = blank, f"{self.heading(name).text}: {error}"
        if errors:
            for index, cell in enumerate(self.columns[name]):
                if cell in errors:
                    self.faults.setdefault(index, {})[name] = errors[cell]
        return [parsed[cell] for cell in self.columns[name]]

    def numbers(self, name: str) -> Floats:
        """In the column's own unit, with NaN for a blank. Fractions become percent."""
        if name not in self:
            return np.full(len(self), np.nan)
        heading = self.heading(name)
        decimal = self.options.decimal or _majority(set(self.columns[name])) or self.decimal
        values = np.array(self.read(name, lambda c: cells.number(c, decimal, heading), math.nan))
        if PERCENT in self.layout[name].units.values() and self._holds_fractions(name, values):
            self.notes.append(f"'{heading.text}' holds fractions: 0.5 was read as 50%.")
            values = np.round(values * 100, 10)
        return values

    def _holds_fractions(self, name: str, values: Floats) -> bool:
        signed = any(isinstance(cell, str) and "%" in cell for cell in set(self.columns[name]))
        return not signed and bool(2 * np.sum((values > 0) & (values < 1)) > np.sum(values > 0))

    @cached_property
    def decimal(self) -> Decimal:
        """For a column whose own cells do not show their decimal mark, as the rest of the file."""
        numeric = [name for name in self.columns if self.layout[name].units]
        every_cell = {cell for name in numeric for cell in self.columns[name]}
        if mark := _majority(every_cell):
            return mark
        found = cells.decimal_evidence(every_cell)
        doubtful = {cell for cell in found["either"] if "," in cell or self.delimiter == ";"}
        doubtful.update(found["comma"])
        for name in numeric:
            column = set(self.columns[name])
            if not found["comma"] and column & doubtful and self._counts_thousands(name, column):
                cell = min(doubtful & column)
                self.notes.append(f"'{cell}' under '{self.heading(name).text}' is in thousands.")
                return "point" if "," in cell else "comma"
        for name in numeric if doubtful else ():
            if (cell := min(doubtful)) in self.columns[name]:
                raise InputError(
                    f"row {self.rows[self.columns[name].index(cell)]}, column "
                    f"'{self.heading(name).text}': '{cell}' depends on the decimal mark, which "
                    "the file does not settle. Add --decimal point or --decimal comma"
                )
        return "point"

    def _counts_thousands(self, name: str, column: set[Cell]) -> bool:
        """1,100 is not 1.1 when it is a speed, or stands among whole hundreds."""
        is_speed = RPM in self.layout[name].units.values()
        return is_speed or any(re.fullmatch(r"[1-9]\d\d", cells.text(cell)) for cell in column)


def _majority(column: set[Cell]) -> Decimal | None:
    found = cells.decimal_evidence(column)
    if len(found["comma"]) == len(found["point"]):
        return None
    return "comma" if len(found["comma"]) > len(found["point"]) else "point"
