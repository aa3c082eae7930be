"""Select for each row of a schedule, and lay the answers out as a file."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from shared.catalog.duty_files import DutyRow
from shared.engine import Answer, InputError, Release, select
from shared.engine.answer import Result
from shared.engine.units import SYSTEMS, Units, UnitSystem, tidy
from shared.tables.writing import Value, table_file


@dataclass(frozen=True)
class ScheduleRow:
    row: int
    tag: str
    answer: Answer | None
    error: str | None


def select_row(release: Release, row: DutyRow) -> ScheduleRow:
    tag = row.labels.get("tag", "")
    try:
        answer = select(release, row.query) if row.query else None
        return ScheduleRow(row.row, tag, answer, row.error)
    except InputError as error:
        return ScheduleRow(row.row, tag, None, str(error))


def schedule_json(rows: Sequence[ScheduleRow]) -> list[dict[str, Any]]:
    """The API's answer for each row, with its tag. A bad row has an error and no results."""
    return [
        {"tag": row.tag, "row": row.row, "error": row.error}
        | (row.answer.model_dump(mode="json") if row.answer else {"results": []})
        for row in rows
    ]


def schedule_file(rows: Sequence[ScheduleRow], kind: str) -> bytes:
    """A `csv` or `xlsx` table with a line for each result, in the first row's units; or `json`."""
    if kind == "json":
        return json.dumps(schedule_json(rows), indent=2).encode()
    system: UnitSystem = next((row.answer.units for row in rows if row.answer), "us")
    flow, head, power = ("gpm", "ft", "hp") if system == "us" else ("m3h", "m", "kw")
    headers = [
        *("tag", f"flow_{flow}", f"head_{head}", "rank", "part_number", "product_name", "curve"),
        *(f"pump_head_{head}", "efficiency_pct", f"power_{power}", f"npshr_{head}", "rpm", "score"),
        *("fluid", "profile", "release", "warnings", "error"),
    ]
    lines = [line for row in rows for line in _lines(row, SYSTEMS[system], len(headers))]
    return table_file(kind, "Selections", headers, lines)


def _lines(row: ScheduleRow, units: Units, width: int) -> Iterator[list[Value]]:
    answer = row.answer
    if answer is None:
        yield [row.tag, *[None] * (width - 2), f"row {row.row}: {row.error}"]
        return
    query = answer.query
    duty = [
        query.flow and tidy(units.flow.from_si(query.system.flow.to_si(query.flow))),
        query.head and tidy(units.head.from_si(query.system.head.to_si(query.head))),
    ]
    fluid = f"{answer.fluid.name} at {units.temperature.show(query.fluid().temperature)}"
    results: Sequence[Result | None] = answer.results or [None]
    for result in results:
        own = result.warnings if result else [f"{answer.message}."]
        warnings = " ".join(dict.fromkeys([*own, *answer.warnings]))
        figures = _result_cells(result, query.system, units) if result else [None] * 10
        yield [row.tag, *duty, *figures, fluid, answer.profile, answer.release, warnings, None]


def _result_cells(result: Result, answered_in: Units, units: Units) -> list[Value]:
    figures: list[float | None] = [None] * 5
    if point := result.operating_point:
        scale = answered_in.head.size / units.head.size
        power = point.power_hp if units.power.symbol == "hp" else point.power_kw
        head, npshr = (value and value * scale for value in (point.head, point.npshr))
        figures = [head, point.efficiency, power, npshr, point.rpm]
    rounded = [value and float(f"{value:.5g}") for value in (*figures, result.score)]
    return [result.rank, result.part_number, result.product_name, result.pump.label, *rounded]
