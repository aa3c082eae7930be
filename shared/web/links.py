"""A query as URL parameters, and back."""

from collections.abc import Collection, Mapping, Sequence
from urllib.parse import quote

from shared.engine import Query

_NOT_IN_LINKS = {"limit", "charts", "explain", "explain_part"}
_DEFAULTS = {
    name: field.default for name, field in Query.model_fields.items() if name not in _NOT_IN_LINKS
}


def query_parameters(query: Query) -> str:
    given = vars(query)
    changed = [name for name, default in _DEFAULTS.items() if given[name] != default]
    return "&".join([f"{name}={quote(str(given[name]), safe='')}" for name in changed])


def query_from(
    parameters: Mapping[str, str], ignoring: Collection[str], duty: bool = False
) -> Query:
    """Unless `duty` demands one it may be left out: a named part has curves without it."""
    fields = {name: value for name, value in parameters.items() if name not in ignoring}
    if duty or fields.keys() & {"flow", "head", "armstrong_part"}:
        return Query.parse(fields)
    return Query.parse(fields | {"flow": 1, "head": 1}).model_copy(
        update={"flow": None, "head": None}
    )


def parts_url(path: str, release: str, parts: Sequence[str], parameters: str) -> str:
    """For a chart or a datasheet. It names the release, so it shows the same later."""
    named = "".join([f"&part={quote(part, safe='')}" for part in parts])
    return f"/api/v1/{path}?release={release}{named}&{parameters}"
