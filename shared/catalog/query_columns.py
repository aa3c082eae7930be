"""A column for each field of a query, so that a new field needs no work here."""

import json
import math
from collections.abc import Mapping
from typing import Any

from shared.catalog.layout import ARMSTRONG_NAMES, FLOW, HEAD, PRODUCT_LINE
from shared.engine.query import Query
from shared.engine.units import Unit
from shared.tables import cells
from shared.tables.grid import Cell
from shared.tables.headers import (
    DIAMETER_UNITS,
    FLOW_UNITS,
    HEAD_UNITS,
    PERCENT_UNITS,
    POWER_UNITS,
    SPEED_UNITS,
    TEMPERATURE_UNITS,
    WEIGHT_UNITS,
    Field,
    compact,
)
from shared.tables.table import Table

QUANTITIES = {"flow": "flow", "head": "head", "temperature": "temperature"}

_UNITS_OF: dict[str, Mapping[str, Unit]] = {
    "flow": FLOW_UNITS,
    "head": HEAD_UNITS,
    "diameter": DIAMETER_UNITS,
    "temperature": TEMPERATURE_UNITS,
    "power": POWER_UNITS,
    "weight": WEIGHT_UNITS,
}
_ALIASES = {
    "limit": "results numberofresults",
    "temperature": "temp fluidtemperature fluidtemp",
    "armstrong_part": ARMSTRONG_NAMES,
}
_SCHEMAS: dict[str, list[dict[str, Any]]] = {
    name: schema.get("anyOf", [schema])
    for name, schema in Query.model_json_schema()["properties"].items()
}


def _types(name: str) -> set[str]:
    return {choice.get("type", "object") for choice in _SCHEMAS[name]} - {"null"}


def _field(name: str) -> Field:
    aliases = _ALIASES.get(name, "")
    if name in QUANTITIES:
        return Field(name, aliases, _UNITS_OF[QUANTITIES[name]])
    if name.endswith("_percent"):
        return Field(name, f"{compact(name.removesuffix('_percent'))} {aliases}", PERCENT_UNITS)
    if name.endswith("rpm"):
        return Field(name, aliases, SPEED_UNITS)
    return Field(name, aliases, plain_number=_types(name) <= {"number", "integer"})


_SHARED = {field.name: field for field in (FLOW, HEAD, PRODUCT_LINE)}
QUERY_COLUMNS = tuple(_SHARED.get(name) or _field(name) for name in Query.model_fields)


def query_values(table: Table, name: str) -> list[Any]:
    """The column as the query takes it, but still in its own unit. A blank is None."""
    if table.layout[name].is_numeric:
        return [None if math.isnan(value) else value for value in table.numbers(name).tolist()]
    if _types(name) == {"boolean"}:
        return table.read(name, cells.flag, None)
    choices = {compact(str(word)): word for each in _SCHEMAS[name] for word in each.get("enum", ())}

    def parse(cell: Cell) -> Any:
        if cells.is_blank(cell) and compact(cells.text(cell)) not in choices:
            return None
        if name.endswith("_part"):
            return cells.part_number(cell)
        if _types(name) & {"array", "object"} and cells.text(cell).startswith(("[", "{")):
            return _structure(cells.text(cell))
        return choices.get(compact(cells.text(cell)), cells.text(cell))

    return table.read(name, parse, None)


def _structure(text: str) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        raise ValueError(f"'{text[:40]}' is not valid JSON") from None
