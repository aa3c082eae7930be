"""Schedules and case files: one query a row."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from shared.catalog.layout import FLOW, HEAD, PRODUCT_LINE
from shared.engine.errors import InputError
from shared.engine.fluid import water
from shared.engine.query import Query
from shared.engine.units import GPM, PLAIN, SYSTEMS, Unit, UnitSystem, tidy
from shared.tables import cells
from shared.tables.grid import Cell
from shared.tables.headers import PERCENT_UNITS, PRESSURES, TEMPERATURE_UNITS, Field, Layout
from shared.tables.options import ReadOptions
from shared.tables.reading import read_table
from shared.tables.table import Table
from shared.text import read_bytes

NO_PUMP = "none"
"""As a case's correct part: no pump should fit."""

_QUERY_FIELDS = (
    FLOW,
    HEAD,
    PRODUCT_LINE,
    Field("units"),
    Field("profile"),
    Field("limit", "results numberofresults", {"count": PLAIN}),
    Field("temperature", "temp fluidtemperature", TEMPERATURE_UNITS),
    Field("glycol_percent", "glycol", PERCENT_UNITS),
    Field("glycol_type"),
    Field("armstrong_part", "armstrong armstrongnumber armstrongpartnumber"),
    Field("charts"),
    Field("chart_style"),
)
_MEASURED_AS = {"flow": "flow", "head": "head", "temperature": "temperature"}
"""The fields whose unit depends on the query's system, and the quantity that each is."""
_CHOICES = ("units", "glycol_type", "charts", "chart_style")

SCHEDULE = Layout(
    "schedule", (Field("tag", "pumptag mark equipmenttag tagno"), *_QUERY_FIELDS), ("flow", "head")
)
CASES = Layout(
    "case file",
    (
        Field("correct_part", "correctpartnumber expectedpart correctpump part partnumber"),
        Field("tester"),
        Field("note", "notes comment"),
        *_QUERY_FIELDS,
    ),
    ("flow", "head", "correct_part"),
)


@dataclass(frozen=True)
class DutyRow:
    """A row has a query, or else an error that says why not."""

    row: int
    labels: Mapping[str, str]
    """The columns that are not part of the query: tag, correct_part, tester and note."""
    query: Query | None
    error: str | None


@dataclass(frozen=True)
class DutyFile:
    rows: list[DutyRow]
    notes: list[str]


def read_duties(
    path: Path, layout: Layout, defaults: Mapping[str, Any], options: ReadOptions
) -> DutyFile:
    """`defaults` are query fields for the rows that leave them blank."""
    content = read_bytes(path)
    try:
        return duties_from(content, layout, defaults, options)
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from None


def duties_from(
    content: bytes, layout: Layout, defaults: Mapping[str, Any], options: ReadOptions
) -> DutyFile:
    table = read_table(content, [layout], options)
    return DutyFile(list(_rows(table, defaults)), table.notes)


def _rows(table: Table, defaults: Mapping[str, Any]) -> Iterator[DutyRow]:
    columns: dict[str, list[Any]] = {}
    for name in table.columns:
        if table.layout[name].units:
            columns[name] = [None if math.isnan(v) else v for v in table.numbers(name).tolist()]
        elif name in ("correct_part", "armstrong_part"):
            columns[name] = table.read(name, cells.part_number, "")
        else:
            columns[name] = table.read(name, _lower if name in _CHOICES else cells.text, "")
    units = {h.field.name: h.unit for h in table.headings if h.field and h.unit}
    file_system = _system_of(units, defaults, table)

    for index, number in enumerate(table.rows):
        given = {name: values[index] for name, values in columns.items()}
        labels = {name: value for name, value in given.items() if name not in Query.model_fields}
        stated = {n: v for n, v in given.items() if n not in labels and v not in (None, "")}
        try:
            if index in table.faults:
                raise InputError("; ".join(table.faults[index].values()))
            if labels.get("correct_part") == "":
                raise InputError(f"is required; '{NO_PUMP}' means no pump", field="correct_part")
            yield DutyRow(number, labels, _query(stated, defaults, units, file_system), None)
        except InputError as error:
            yield DutyRow(number, labels, None, str(error))


def _lower(cell: Cell) -> str:
    return cells.text(cell).lower()


def _system_of(units: Mapping[str, Unit], defaults: Mapping[str, Any], table: Table) -> UnitSystem:
    """The system of the columns that name no unit: the flow column's, else the one asked for."""
    system: UnitSystem = defaults.get("units", "us")
    if "flow" in units:
        system = "us" if units["flow"] is GPM else "si"
    elif "head" in units:
        system = "us" if units["head"].symbol in ("ft", "psi") else "si"
    bare = [name for name in _MEASURED_AS if name in table and name not in units]
    if bare and "units" not in table:
        read_in = (
            f"'{table.heading(name).text}' in {getattr(SYSTEMS[system], _MEASURED_AS[name]).symbol}"
            for name in bare
        )
        table.notes.append(f"Some columns name no unit. Read {', '.join(read_in)}.")
    return system


def _query(
    stated: dict[str, Any],
    defaults: Mapping[str, Any],
    units: Mapping[str, Unit],
    file_system: UnitSystem,
) -> Query:
    fields = {"units": file_system, **defaults, **stated}
    if fields["units"] not in SYSTEMS:
        raise InputError(f"should be 'us' or 'si', not '{fields['units']}'", field="units")
    written_in, answered_in = SYSTEMS[stated.get("units", file_system)], SYSTEMS[fields["units"]]
    for name in _MEASURED_AS.keys() & stated.keys():
        source = units.get(name) or getattr(written_in, _MEASURED_AS[name])
        fields[name] = tidy(
            getattr(answered_in, _MEASURED_AS[name]).from_si(source.to_si(stated[name]))
        )
    query = Query.parse(fields)
    density = query.fluid().density
    if query.head and units.get("head") in PRESSURES:
        # A pressure stands for less head of a denser liquid.
        return Query.parse(fields | {"head": tidy(query.head * water().density / density)})
    return query
