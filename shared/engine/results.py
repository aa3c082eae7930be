"""The results of an answer, built only for the pumps that it shows."""

from typing import Any

import numpy as np

from shared.engine.cautions import result_warnings
from shared.engine.figures import Columns, rows_of, tidied
from shared.engine.gates import Gate, gates_of
from shared.engine.motors import standard_of
from shared.engine.pump_data import selected_pump, uncached_pump
from shared.engine.query import Query
from shared.engine.ranking import Ranking
from shared.engine.result_columns import (
    derating_columns,
    energy_columns,
    motor_columns,
    point_columns,
    region_columns,
    speed_columns,
    system_columns,
    trim_columns,
)
from shared.engine.shortlist import Shortlist
from shared.engine.supplied import supplied_curves
from shared.engine.trials import Trials
from shared.engine.units import KILOWATT, PERCENT, PLAIN, Indices, Units

Fields = dict[str, Any]


def results_of(query: Query, ranking: Ranking, rows: Indices) -> list[Fields]:
    """The fields of each `Result`. The answer validates them in one go, which is quickest."""
    if not len(rows):
        return []
    trials, units = ranking.trials.take(rows), query.system
    shortlist, gates = Shortlist(query, trials), gates_of(trials.profile)
    groups = _columns(shortlist, ranking, rows)
    checks = [_gate_columns(gate, trials, units) for gate in gates]
    states = zip(
        *(_gate_states(gate, trials, c) for gate, c in zip(gates, checks, strict=True)), strict=True
    )
    labels = [{"name": g.name, "title": g.title, "unit": g.unit(units).symbol} for g in gates]
    warnings = result_warnings(shortlist, ranking.fits[rows])
    yearly, twins = _yearly(shortlist), _same_product_parts(ranking, rows)
    curves, packed = supplied_curves(trials), trials.packed

    results = []
    for row, figures in enumerate(rows_of([*groups.values(), *checks])):
        result = dict(zip(groups, figures, strict=False))
        pump, curve = packed.pumps[trials.pump[row]], curves[row]
        described = selected_pump if curve is packed.curves[trials.curve[row]] else uncached_pump
        listed = [
            {**label, **check, "state": state}
            for label, check, state in zip(
                labels, figures[len(groups) :], next(states), strict=True
            )
        ]
        fields = result.pop("own") | result
        fields.update(
            rank=row + 1,
            part_number=pump.part_number,
            product_name=pump.product_name,
            pump=described(pump, curve, units),
            gates=listed if query.has_duty else [],
            same_product_parts=twins[row],
            warnings=warnings[row],
        )
        fields["energy"]["yearly"] = yearly[row]
        _add_words(fields, shortlist, row)
        _drop_what_is_unknown(fields)
        results.append(fields)
    return results


def _columns(shortlist: Shortlist, ranking: Ranking, rows: Indices) -> dict[str, Columns]:
    trials, query, units = shortlist.trials, shortlist.query, shortlist.query.system
    points, values = ranking.points.take(rows, axis=1), ranking.values.take(rows, axis=1)
    terms = trials.profile.weights
    groups: dict[str, Columns] = {
        "own": {
            "score": (points.sum(axis=0), PLAIN),
            # A solved speed meets the duty to ten figures; the rest is not a margin.
            "head_margin_percent": ((trials.head_ratio - 1).round(9), PERCENT),
            "bep_flow_percent": (trials.bep_ratio, PERCENT),
            "npsh_ratio": (trials.npsha / trials.npshr, PLAIN),
            "flow_shift_percent": (shortlist.flow_shift, PERCENT),
        },
        "score_terms": {name: (row, PLAIN) for name, row in zip(terms, points, strict=True)},
        "term_values": {name: (row, PLAIN) for name, row in zip(terms, values, strict=True)},
        "operating_point": point_columns(trials, units),
        "trim": trim_columns(shortlist),
        "regions": region_columns(trials, units),
        "motor": motor_columns(shortlist),
        "energy": energy_columns(shortlist),
    }
    if trials.duties.any_derated:
        groups["derating"] = derating_columns(trials)
    if trials.profile.flow_search:
        groups["at_duty_flow"] = point_columns(shortlist.at_duty, units)
    if np.count_nonzero(shortlist.has_drive):
        groups["speed"] = speed_columns(trials)
    if shortlist.together:
        groups["settles"] = system_columns(shortlist.together.point, query.sharing, units)
    if shortlist.alone:
        groups["alone"] = system_columns(shortlist.alone.point, (1, 1), units)
    return groups


def _add_words(result: Fields, shortlist: Shortlist, row: int) -> None:
    query, profile = shortlist.query, shortlist.trials.profile
    of_trim, of_speed = shortlist.bases[row]
    result["trim"].update(
        basis=of_trim, model=None if of_trim == "published" else profile.trim.model
    )
    result["speed"] = result["speed"] | {"basis": of_speed} if shortlist.has_drive[row] else None
    result["regions"]["region"] = shortlist.regions[row]
    result["motor"]["standard"] = standard_of(query)
    energy, stated = result["energy"], "typical" if query.motor_efficiency is None else "query"
    energy["source"] = "catalog" if energy["motor_efficiency"] is None else stated
    if result["score"] is not None:
        result["category"] = profile.category(result["score"])
    if shortlist.together:
        points = {name: result.pop(name, None) for name in ("settles", "alone")}
        found = {name: p if p and p["head"] is not None else None for name, p in points.items()}
        result["system"] = found | {"crosses_twice": shortlist.together.crosses_twice.item(row)}


_TELLING = {
    "operating_point": "head",
    "trim": "diameter",
    "speed": "rpm",
    "regions": "bep_flow",
    "motor": "peak_power_kw",
    "energy": "input_kw",
}
"""Each part of a result, and the figure without which it says nothing."""


def _drop_what_is_unknown(result: Fields) -> None:
    for part, telling in _TELLING.items():
        if result[part] and result[part][telling] is None:
            result[part] = None
    if result["score"] is None:
        result.update(score_terms={}, term_values={})
    if result["operating_point"] is None:
        result.update(derating=None, regions=None)
    if not (result.get("derating") and result["derating"]["parameter"] > 1):
        result["derating"] = None
    if not result["flow_shift_percent"]:
        result["at_duty_flow"] = None


def _gate_columns(gate: Gate, trials: Trials, units: Units) -> Columns:
    value, limit = gate.figures(trials)
    limits = limit if isinstance(limit, np.ndarray) else np.full(len(value), limit)
    return {"value": (value, gate.unit(units)), "limit": (limits, gate.unit(units))}


def _gate_states(gate: Gate, trials: Trials, columns: Columns) -> list[str]:
    value, limit = columns["value"][0], columns["limit"][0]
    held = gate.holds(value, limit)
    if np.count_nonzero(held) == len(held):
        return ["pass"] * len(held)
    unheld = np.where(gate.passes(trials), "warn", "fail")
    states: list[str] = np.select(
        [held, np.isnan(value + limit)], ["pass", "unknown"], unheld
    ).tolist()
    return states


def _same_product_parts(ranking: Ranking, rows: Indices) -> list[list[str]]:
    """`Ranking.best` lists a product's parts together, highest first."""
    trials, best = ranking.trials, ranking.best
    if len(best) == len(ranking.order):
        return [[] for _ in range(len(rows))]
    kind = 2 * trials.packed.product[trials.curve[best]] + ~ranking.fits[best]
    own = 2 * trials.packed.product[trials.curve[rows]] + ~ranking.fits[rows]
    spans = zip(
        kind.searchsorted(own).tolist(), kind.searchsorted(own, "right").tolist(), strict=True
    )
    pumps, parts = trials.pump[best].tolist(), trials.packed.pumps
    return [[parts[pump].part_number for pump in pumps[first + 1 : end]] for first, end in spans]


def _yearly(shortlist: Shortlist) -> list[Fields | None]:
    query, loads, units = shortlist.query, shortlist.loads, shortlist.query.system
    if loads is None:
        return [None] * len(shortlist.trials)
    (in_parallel, in_series), steps = query.sharing, loads.time.shape[1]
    hours = query.hours_per_year or shortlist.trials.profile.energy.hours_per_year
    kwh = KILOWATT.from_si(loads.mean_input_power) * query.duty_pumps * hours
    cost = kwh * (np.nan if query.energy_price is None else query.energy_price)
    totals = tidied(np.array([kwh, cost, PERCENT.from_si(loads.efficiency)]).T)
    columns: Columns = {
        "flow": (loads.flow.ravel() * in_parallel, units.flow),
        "time_percent": (loads.time.ravel(), PERCENT),
        "needed_head": (loads.needed_head.ravel() * in_series, units.head),
        "head": (loads.head.ravel() * in_series, units.head),
        "rpm": (loads.rpm.ravel(), PLAIN),
        "input_kw": (loads.input_power.ravel() * query.duty_pumps, KILOWATT),
    }
    each = [load for [load] in rows_of([columns])]
    return [
        dict(zip(("kwh", "cost", "efficiency"), total, strict=True))
        | {"control": "speed" if controlled else "throttle", "hours": hours}
        | {"loads": each[row * steps : (row + 1) * steps]}
        for row, (total, controlled) in enumerate(zip(totals, loads.controlled, strict=True))
    ]
