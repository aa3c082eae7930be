"""Check a curve's points against physics. No check depends on the order of the rows."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from shared.catalog.problems import LeftOut, Problem
from shared.engine.fluid import POWER_DISAGREEMENT, hydraulic_power, water
from shared.engine.pump import Column, Curve, Pump, curve_order
from shared.engine.units import NOISE, PERCENT, Floats, Indices, Mask, Unit

_FEWEST_POINTS = 2
_SPIKE = 1.5
"""A head this many times above, or below, both neighbours is a slip of the pen."""
_LATE_RISE = 1.1
"""Curves may rise from shut-off or through a saddle, but none climbs this much at its end."""
_CROSSING = 1.02
"""Digitised curves that touch may overlap by this much."""


@dataclass(frozen=True)
class PointRows:
    """Where a curve's points came from, to word a problem in the file's own terms."""

    part_number: str
    label: str
    rows: Indices
    units: Mapping[str, Unit]

    def problem(self, point: int, code: str, message: str, left_out: LeftOut | None) -> Problem:
        return Problem(code, message, int(self.rows[point]), self.part_number, left_out)

    def flow(self, value: float) -> str:
        return self.units["flow"].show(value, 5)

    def head(self, value: float) -> str:
        return self.units["head"].show(value, 5)


def checked_points(
    curve: Curve, source: PointRows, problems: list[Problem]
) -> tuple[Curve, PointRows] | None:
    """The curve with its sound points in order of flow, or None if it cannot be used."""
    by_flow = np.lexsort(curve.points.T[::-1])
    points, first_row = curve.points[by_flow], replace(source, rows=source.rows[:1])
    source = replace(source, rows=source.rows[by_flow])
    for check in (_impossible, _repeated, _out_of_line):
        found, drop = check(points, source)
        problems += found
        if drop.any():
            points, source = points[~drop], replace(source, rows=source.rows[~drop])
    problems += _blank_zeros(points, source)

    curve = replace(curve, points=points)
    if len(points) < _FEWEST_POINTS:
        code, cause = "too_few_points", f"has {len(points)} usable points, and needs two"
    elif curve.flow_range[0] >= curve.flow_range[1]:
        low, high = map(source.flow, curve.flow_range)
        code, cause = "flow_range", f"has a QMin of {low}, not below its QMax of {high}"
    elif _zigzags(points[:, Column.HEAD]):
        code = "zigzag"
        cause = "rises and falls by turns; if it is several curves, add a step or impeller column"
    else:
        return curve, source
    problems.append(first_row.problem(0, code, f"the curve ({source.label}) {cause}", "curve"))
    return None


def _impossible(points: Floats, source: PointRows) -> tuple[list[Problem], Mask]:
    flow, head, efficiency, power = points[:, : Column.POWER + 1].T
    rules = (
        (np.isnan(flow), "missing", "it has no flow"),
        (np.isnan(head), "missing", "it has no head"),
        (efficiency >= 1, "efficiency", "an efficiency of {efficiency} is impossible"),
        (efficiency < 0, "efficiency", "an efficiency of {efficiency} is impossible"),
        ((points < 0).any(axis=1), "negative", "{negative} is negative"),
        (
            np.isnan(efficiency)
            & (power > 0)
            & (hydraulic_power(water().density, flow, head) >= power),
            "efficiency",
            "its power is less than the liquid receives, which is an efficiency over 100%",
        ),
    )
    found, drop = [], np.zeros(len(points), dtype=np.bool_)
    for broken, code, wording in rules:
        for point in np.flatnonzero(broken & ~drop).tolist() if broken.any() else ():
            message = wording.format(
                efficiency=PERCENT.show(efficiency[point]),
                negative=Column(int((points[point] < 0).argmax())).name.lower().replace("_", " "),
            )
            found.append(source.problem(point, code, message, "point"))
            drop[point] = True
    return found, drop


def _repeated(points: Floats, source: PointRows) -> tuple[list[Problem], Mask]:
    """A point given twice is one point. Two heads at one flow leave no way to choose."""
    flow = points[:, Column.FLOW]
    found, drop = [], np.zeros(len(points), dtype=np.bool_)
    for value in set(flow[1:][flow[1:] == flow[:-1]].tolist()):
        same = np.flatnonzero(flow == value)
        low, high = np.fmin.reduce(points[same]), np.fmax.reduce(points[same])
        differs = high > low * 1.005
        drop[same] = True
        if differs[Column.HEAD]:
            heads = f"{source.head(low[Column.HEAD])} and {source.head(high[Column.HEAD])}"
            message = f"the flow {source.flow(value)} is given twice, with heads of {heads}"
            found += [
                source.problem(point, "repeated_flow", message, "point") for point in same.tolist()
            ]
            continue
        points[same[0]], drop[same[0]] = np.where(differs, np.nan, low), False
        for column in np.flatnonzero(differs).tolist():
            name = Column(column).name.lower().replace("_", " ")
            message = f"the flow {source.flow(value)} is given twice, and its {name} differs"
            found.append(source.problem(same[-1], "repeated_flow", message, "value"))
    return found, drop


def _out_of_line(points: Floats, source: PointRows) -> tuple[list[Problem], Mask]:
    head = points[:, Column.HEAD]
    drop = np.zeros(len(points), dtype=np.bool_)
    if len(points) < 4 or _zigzags(head):
        return [], drop
    before, middle, after = head[:-2], head[1:-1], head[2:]
    drop[1:-1] = (middle > _SPIKE * np.maximum(before, after)) | (
        middle * _SPIKE < np.minimum(before, after)
    )
    drop[-1] = not drop[-2] and head[-1] > _LATE_RISE * head[-2] and head[-2] < head[-3]
    found = [
        source.problem(
            point,
            "out_of_line",
            f"{source.head(head[point])} at {source.flow(points[point, Column.FLOW])} is out of "
            f"line with the {source.head(head[point - 1])} before it",
            "point",
        )
        for point in np.flatnonzero(drop).tolist()
    ]
    return found, drop


def _zigzags(head: Floats) -> bool:
    rises, falls = head[1:] > 1.05 * head[:-1], head[1:] < head[:-1]
    return int((rises[1:] & falls[:-1]).sum()) >= 3


def _blank_zeros(points: Floats, source: PointRows) -> Iterator[Problem]:
    """A pump that moves liquid has some efficiency and draws some power, so a zero is a blank."""
    moving = (points[:, Column.FLOW] > 0) & (points[:, Column.HEAD] > 0)
    for column in (Column.EFFICIENCY, Column.POWER):
        zero = points[:, column] == 0
        for point in np.flatnonzero(zero & moving).tolist():
            flow = source.flow(points[point, Column.FLOW])
            message = f"{column.name.lower()} cannot be zero at {flow}"
            yield source.problem(point, column.name.lower(), message, "value")
        points[zero & moving if column == Column.EFFICIENCY else zero, column] = np.nan
    efficiency = points[:, Column.EFFICIENCY]
    if 0 < np.fmax.reduce(efficiency, initial=0.0) < 0.01:
        message = f"the curve ({source.label}) is under 1% efficient; are those fractions?"
        yield source.problem(0, "efficiency", message, "value")
        efficiency[:] = np.nan


def doubts(pump: Pump, sources: Sequence[PointRows]) -> Iterator[Problem]:
    """What looks wrong but cannot be pinned on one figure, so the data are kept."""
    curves = sorted(zip(pump.curves, sources, strict=True), key=lambda pair: curve_order(pair[0]))
    for curve, source in curves:
        yield from _curve_doubts(curve, source)
    trims = sorted((pair for pair in curves if pair[0].impeller), key=lambda pair: pair[0].rpm or 0)
    for (small, source), (large, other) in pairwise(trims):
        if small.rpm != large.rpm or small.impeller == large.impeller:
            continue
        flow, head = small.points[:, : Column.HEAD + 1].T
        large_flow, large_head = large.points[:, : Column.HEAD + 1].T
        above = np.interp(flow, large_flow, large_head, left=np.nan, right=np.nan)
        for point in np.flatnonzero(head > _CROSSING * above).tolist()[:1]:
            message = (
                f"at {source.flow(flow[point])} the smaller impeller ({source.label}) gives "
                f"{source.head(head[point])}, and the larger ({other.label}) only "
                f"{source.head(above[point])}"
            )
            yield source.problem(point, "trims_cross", message, None)


def _curve_doubts(curve: Curve, source: PointRows) -> Iterator[Problem]:
    flow, head, efficiency, power = curve.points[:, : Column.POWER + 1].T
    name = f"the curve ({source.label})"
    if not ((efficiency > 0) | (power > 0)).any():
        message = f"{name} has no efficiency and no power, so it cannot be scored"
        yield source.problem(0, "no_efficiency", message, None)
    q_min, q_max = curve.flow_range
    if q_min < flow[0] * (1 - NOISE) or q_max > flow[-1] * (1 + NOISE):
        message = (
            f"{name} is allowed from {source.flow(q_min)} to {source.flow(q_max)}, but its "
            f"points run from {source.flow(flow[0])} to {source.flow(flow[-1])}"
        )
        yield source.problem(0, "flow_range", message, None)
    derived = hydraulic_power(water().density, flow, head) / power
    apart = np.flatnonzero((np.abs(derived - efficiency) > POWER_DISAGREEMENT) & (flow > 0))
    if len(apart):
        point = int(apart[0])
        message = (
            f"at {source.flow(flow[point])} its power means {PERCENT.show(derived[point], 3)} "
            f"efficiency, not the stated {PERCENT.show(efficiency[point], 3)} "
            f"({len(apart)} of {len(flow)} points disagree)"
        )
        yield source.problem(point, "power", message, None)
