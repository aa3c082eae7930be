"""What a chart draws, sampled through the same code that ranked the pump. SI."""

from dataclasses import dataclass, replace

import numpy as np

from shared.engine.pump import Column, Pump
from shared.engine.pump_data import curve_label
from shared.engine.query import Query
from shared.engine.ranking import rank_one
from shared.engine.release import Release
from shared.engine.standing import Standings
from shared.engine.trials import Trials
from shared.engine.units import Floats

_SAMPLES = 60


@dataclass(frozen=True)
class Trace:
    """Performance on the query's liquid at a row of flows. Unknown is NaN."""

    label: str
    flow: Floats
    head: Floats
    efficiency: Floats
    power: Floats
    npshr: Floats


@dataclass(frozen=True)
class Plot:
    """One pump at one duty. `operating` and `bep` have one point each, NaN if there is none."""

    pump: Pump
    curve: Trace
    others: list[Trace]
    """The part's other published curves."""
    operating: Trace
    bep: Trace
    q_min: float
    q_max: float


def plot_of(release: Release, query: Query, part_number: str) -> Plot:
    """The curve that the part was ranked on; for a rejected part, the one that came closest."""
    catalog, profile = release.catalog, release.profile(query.profile)
    index = catalog.require(part_number)
    trial = Standings(catalog, query, rank_one(catalog, profile, query)).trial_of(index)
    curves = catalog.packed.curves_of([index])
    published = Trials(catalog.packed, profile, trial.duties, np.zeros_like(curves), curves)
    others = [published.take(np.array([row])) for row in np.flatnonzero(curves != trial.curve[0])]
    return Plot(
        pump=catalog.pumps[index],
        curve=_whole(trial, query),
        others=[_whole(other, query) for other in others],
        operating=_at(trial, trial.flow, query),
        bep=_at(trial, trial.bep_flow, query),
        q_min=float(trial.q_min[0]),
        q_max=float(trial.q_max[0]),
    )


def _whole(trial: Trials, query: Query) -> Trace:
    knots = trial.packed.curves[trial.curve[0]].points[:, Column.FLOW] * trial.flow_factor
    return _at(trial, np.union1d(knots, np.linspace(knots[0], knots[-1], _SAMPLES)), query)


def _at(trial: Trials, flows: Floats, query: Query) -> Trace:
    same = np.zeros(len(flows), dtype=np.intp)
    repeated = {name: values[same] for name, values in vars(trial.duties).items()}
    duties = replace(replace(trial.duties, **repeated), flow=flows)
    along = Trials(trial.packed, trial.profile, duties, np.arange(len(flows)), trial.curve[same])
    label = curve_label(trial.packed.curves[trial.curve[0]], query.system)
    return Trace(label, flows, along.head, along.efficiency, along.power, along.npshr)
