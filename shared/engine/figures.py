"""Columns of SI figures into rows for an answer. Converting them all at once keeps it quick."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from shared.engine.units import Floats, Unit

Column = tuple[Floats, Unit]
Columns = dict[str, Column]
_POWERS_OF_TEN = np.array([float(10**power) for power in range(23)])


def tidied(values: Floats) -> list[Any]:
    """As `units.reported` gives them: to twelve figures, with None for unknown.

    >>> tidied(np.array([164.60000000000002, np.nan, -0.0]))
    [164.6, None, 0.0]
    """
    known = np.isfinite(values)
    # What is left of a difference that should be zero is zero.
    finite = np.where(known & (np.abs(values) > 1e-10), values, 0.0)
    whole_digits = np.floor(np.log10(np.maximum(np.abs(finite), 1e-11))).astype(np.intp)
    scale = _POWERS_OF_TEN.take(11 - whole_digits, mode="clip")
    plain = (np.rint(finite * scale) / scale + 0.0).astype(object)
    plain[~known] = None
    listed: list[Any] = plain.tolist()
    return listed


def rows_of(groups: Sequence[Columns]) -> list[list[dict[str, Any]]]:
    """For each row, one dictionary a group. No unit here may have an offset."""
    columns = [column for group in groups for column in group.values()]
    table = np.array([values for values, _ in columns]).T / [unit.size for _, unit in columns]
    # Each zip stops at the end of its group, and the next goes on from there.
    return [
        [dict(zip(group, row, strict=False)) for group in groups]
        for row in map(iter, tidied(table))
    ]
