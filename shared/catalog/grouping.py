"""Gather a catalogue table's rows into pumps and curves."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np

from shared.catalog.curve_checks import PointRows, checked_points, doubts
from shared.catalog.problems import LeftOut, Problem
from shared.catalog.unit_finding import UnitSet, balance, balanced_sets, settle_units
from shared.engine.pump import Column, Curve, Pump
from shared.engine.pump_data import curve_label
from shared.engine.units import SYSTEMS, Floats, tidy
from shared.tables import cells
from shared.tables.grid import Cell
from shared.tables.table import Table

_POINT_FIELDS = ("flow", "head", "efficiency", "power", "npshr", "actual_rpm", "input_power")
_CURVE_NUMBERS = ("rpm", "q_min", "q_max", "motor")
_PUMP_NUMBERS = ("frequency", "min_impeller", "rated_rpm", "min_rpm", "max_rpm", "weight")
_DIAMETERS = ("impeller", "curve_impeller")
_IDENTITY = ("step", *_DIAMETERS, "rpm")
"""What tells one part's curves apart."""
_VITAL = {"", "part_number", "q_min", "q_max", *_IDENTITY, *_POINT_FIELDS}
"""A bad cell here costs the point; anywhere else, only the value."""
_LONGEST_NAME = 200


@dataclass
class _CurveRows:
    stated: dict[str, Any]
    indices: list[int] = field(default_factory=list)


class CatalogRows:
    """Reads the table once; `pumps()` then builds what is sound and lists the rest."""

    def __init__(self, table: Table) -> None:
        self.problems: list[Problem] = []
        self._table = table
        # With the rows whose point is bad: one of those may be the only row that names the product.
        self._rows_of_part: dict[str, list[int]] = defaultdict(list)
        self._parts = table.read("part_number", lambda c: _short(cells.part_number(c)), "")
        self._tapers = {name: table.read(name, self._taper, None) for name in _DIAMETERS}
        for name, tapers in self._tapers.items():
            if any(tapers):
                column = zip(tapers, table.columns[name], strict=True)
                table.columns[name] = [taper[1] if taper else cell for taper, cell in column]
        for name in {*_POINT_FIELDS[2:]} & {*table.columns}:
            table.columns[name] = [_nan_as_blank(cell) for cell in table.columns[name]]

        numeric = (*_POINT_FIELDS, *_CURVE_NUMBERS, *_PUMP_NUMBERS, *_DIAMETERS)
        written = {name: table.numbers(name) for name in numeric}
        self.units = settle_units(table, written)
        self._check_units(written)
        si = {n: self.units[n].to_si(v) if n in self.units else v for n, v in written.items()}
        self._points = np.column_stack([si[name] for name in _POINT_FIELDS])
        self._points[self._points[:, Column.NPSHR] == 0, Column.NPSHR] = np.nan

        self._curve_columns = {
            name: self._quantities(name, si[name]) for name in (*_CURVE_NUMBERS, *_DIAMETERS)
        } | {"step": self._read("step", _name)}
        self._pump_columns = (
            {name: self._quantities(name, si[name]) for name in _PUMP_NUMBERS}
            | {name: self._read(name, _name) for name in ("product_name", "product_line")}
            | {"pump_type": self._read("pump_type", _name)}
            | {name: self._read(name, _count) for name in ("phase", "stages")}
            | {name: self._read(name, cells.flag) for name in ("variable_speed", "trimmable")}
            | {"modelled": self._read("modelled", cells.flag)}
        )
        self._armstrong: list[tuple[str, ...]] = table.read("armstrong_parts", armstrong_list, ())

    def pumps(self) -> Iterator[Pump]:
        for part, curves in self._grouped().items():
            indices = self._rows_of_part[part]
            facts = self._agreed(self._pump_columns, indices, part)
            built = [curve for rows in curves.values() if (curve := self._curve(part, rows))]
            if not built:
                continue
            name = facts.pop("product_name", part)
            pump = Pump(
                part_number=part,
                product_name=name,
                product_line=facts.pop("product_line", name.split()[0]),
                curves=tuple(curve for curve, _ in built),
                armstrong_parts=tuple(sorted({a for i in indices for a in self._armstrong[i]})),
                **facts,
            )
            self.problems += doubts(pump, [rows for _, rows in built])
            yield pump

    def _read(self, name: str, parse: Callable[[Cell], Any]) -> list[Any] | None:
        return self._table.read(name, parse, None) if name in self._table else None

    def _quantities(self, name: str, values: Floats) -> list[Any] | None:
        """Zero stands for unknown, as it does in makers' files, except for QMin."""
        if name not in self._table:
            return None
        for index in np.flatnonzero(values < 0).tolist():
            cause = f"{self._table.heading(name).text}: it is negative"
            self._table.faults.setdefault(index, {})[name] = cause
        known = values >= 0 if name == "q_min" else values > 0
        return [v if ok else None for v, ok in zip(values.tolist(), known.tolist(), strict=True)]

    def _taper(self, cell: Cell) -> tuple[str, float] | None:
        """A cut such as 10.94-10.63: its label and its mean diameter."""
        ends = re.fullmatch(r"(\d+(?:[.,]\d+)?) ?[-–/] ?(\d+(?:[.,]\d+)?)", cells.text(cell))
        if ends is None:
            return None
        first, second = (end.replace(",", ".") for end in ends.groups())
        if not 0.7 < float(first) / (float(second) or 1) < 1.4:
            return None
        return f"{first}-{second}", tidy((float(first) + float(second)) / 2)

    def _check_units(self, written: Mapping[str, Floats]) -> None:
        if "power" not in self.units:
            return
        used = UnitSet(*(self.units[name] for name in UnitSet._fields))
        ratio = balance(written, used)
        if ratio is None or abs(ratio - 1) < 0.08:
            return
        hints = [
            f"'{self._table.heading(name).text}' looks like {unit.symbol}"
            for other in balanced_sets(written)
            for name, unit in other._asdict().items()
            if used._replace(**{name: unit}) == other
        ]
        message = f"in {used}, ρgQH / P gives {ratio:.0%} of the stated efficiency"
        message += f": {', or '.join(hints)}" if hints else "; check the units"
        self.problems.append(Problem("other_units", message, None, None, None))

    def _report(self, index: int, part: str, code: str, message: str, left_out: LeftOut) -> None:
        row = self._table.rows[index]
        self.problems.append(Problem(code, message, row, part or None, left_out))

    def _grouped(self) -> dict[str, dict[tuple[Any, ...], _CurveRows]]:
        """In a fill-down file a blank part number means "as above", and so do the row's blanks."""
        parts, faults = self._parts, self._table.faults
        repeats = sum(1 for above, part in pairwise(parts) if part and part == above)
        fills_down = parts.count("") > repeats
        columns = {name: values for name, values in self._curve_columns.items() if values}
        grouped: dict[str, dict[tuple[Any, ...], _CurveRows]] = defaultdict(dict)
        part, above = "", dict[str, Any]()
        for index, written in enumerate(parts):
            fault = faults.get(index, {})
            continues = not written and fills_down and "part_number" not in fault
            stated = {
                n: values[index] for n, values in columns.items() if values[index] is not None
            }
            stated |= {f"{n}_label": t[index][0] for n, t in self._tapers.items() if t[index]}  # type: ignore[index]
            stated |= {
                name: _UNREADABLE for name in (*_IDENTITY, "q_min", "q_max") if name in fault
            }
            if continues or (written == part and not stated.keys() & set(_IDENTITY)):
                stated = _without_stale_labels(above, stated) | stated
            part, above = part if continues else written, stated
            self._rows_of_part[part].append(index)
            if self._is_usable(index, part, fault, stated):
                key = tuple(stated.get(name) for name in _IDENTITY)
                grouped[part].setdefault(key, _CurveRows(stated)).indices.append(index)
        return grouped

    def _is_usable(
        self, index: int, part: str, fault: Mapping[str, str], stated: Mapping[str, Any]
    ) -> bool:
        for name, cause in fault.items():
            self._report(index, part, "bad_cell", cause, "point" if name in _VITAL else "value")
        if fault.keys() & _VITAL:
            return False
        if not part:
            self._report(index, part, "missing", "it has no part number", "point")
        elif _UNREADABLE in stated.values():
            self._report(index, part, "missing", "its curve's first row is unreadable", "point")
        else:
            return True
        return False

    def _agreed(
        self, columns: Mapping[str, list[Any] | None], indices: list[int], part: str
    ) -> dict[str, Any]:
        """The value that the rows give for each column. Where they differ, none is trusted."""
        agreed = {}
        for name, values in columns.items():
            stated = {values[index]: index for index in indices} if values else {}
            stated.pop(None, None)
            if len(stated) == 1:
                [agreed[name]] = stated
            elif stated:
                written = sorted(cells.text(self._table.columns[name][i]) for i in stated.values())
                message = (
                    f"{self._table.heading(name).text} is given as {' and '.join(written[:4])}"
                )
                self._report(max(stated.values()), part, "conflict", message, "value")
        return agreed

    def _curve(self, part: str, rows: _CurveRows) -> tuple[Curve, PointRows] | None:
        limits = {name: self._curve_columns[name] for name in ("q_min", "q_max", "motor")}
        inherited = {
            name: rows.stated[name]
            for name, values in limits.items()
            if values and name in rows.stated and all(values[i] is None for i in rows.indices)
        }
        stated = inherited | self._agreed(limits, rows.indices, part)
        diameter = "curve_impeller" if "curve_impeller" in rows.stated else "impeller"
        label = rows.stated.get(f"{diameter}_label")
        fields: dict[str, Any] = {
            "step": rows.stated.get("step"),
            "impeller": rows.stated.get(diameter),
            "impeller_label": label and f"{label} {self.units[diameter].symbol}",
            "rpm": rows.stated.get("rpm"),
            "q_min": stated.get("q_min"),
            "q_max": stated.get("q_max"),
            "motor_power": stated.get("motor"),
        }
        system = SYSTEMS["us" if self.units["head"].symbol in ("ft", "psi") else "si"]
        unchecked = Curve(self._points[rows.indices], **fields)
        numbers = np.array([self._table.rows[index] for index in rows.indices])
        source = PointRows(part, curve_label(unchecked, system), numbers, self.units)
        return checked_points(unchecked, source, self.problems)


_UNREADABLE = object()


def _without_stale_labels(above: dict[str, Any], stated: Mapping[str, Any]) -> dict[str, Any]:
    if not stated:
        return above
    return {n: v for n, v in above.items() if n.removesuffix("_label") not in stated}


def _nan_as_blank(cell: Cell) -> Cell:
    """NumPy and pandas write an unknown value as nan."""
    return "" if cell in ("nan", "NaN") else cell


def _short(name: str) -> str:
    if len(name) > _LONGEST_NAME:
        raise ValueError(f"it is longer than {_LONGEST_NAME} characters")
    return name


def _name(cell: Cell) -> str | None:
    return _short(cells.text(cell)) or None


def _count(cell: Cell) -> int | None:
    if cells.is_blank(cell):
        return None
    whole = re.fullmatch(r"([1-9]\d{0,2})(?:[.,]0+)?", cells.text(cell))
    if whole is None:
        raise ValueError(f"'{cells.text(cell)[:40]}' is not a count")
    return int(whole[1])


def armstrong_list(cell: Cell) -> tuple[str, ...]:
    """Several numbers are separated by semicolons, commas or bars."""
    if cells.is_blank(cell):
        return ()
    return tuple(filter(None, map(str.strip, re.split(r"[;,|]", cells.part_number(cell)))))
