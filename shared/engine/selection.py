"""Turn a query into an answer. Objects are built only for the pumps that are returned."""

import numpy as np

from shared.engine.answer import NO_PUMPS, Answer, Derating, FluidData, Result, SuctionData
from shared.engine.catalog import Catalog
from shared.engine.cautions import answer_warnings, misfit_warnings, operating_warnings
from shared.engine.duties import suction_heads
from shared.engine.profile import Profile
from shared.engine.pump_data import MODELLED, point, selected_pump
from shared.engine.query import Query
from shared.engine.ranking import Ranking, rank_one
from shared.engine.release import Release
from shared.engine.standing import Standings
from shared.engine.trials import Trials
from shared.engine.units import CENTISTOKES, PERCENT, reported, tidy

_NEAR_MISSES = 5


def select(release: Release, query: Query) -> Answer:
    """Rank the release's pumps. Raises `InputError` for an unknown profile or an unusable fluid."""
    catalog, profile = release.catalog, release.profile(query.profile)
    ranking = rank_one(catalog, profile, query)
    shown = ranking.order[: query.limit or profile.limit]
    results = [
        _result(catalog, query, ranking, row, rank)
        for rank, row in enumerate(shown.tolist(), start=1)
    ]
    standings = Standings(catalog, query, ranking)
    rejected = None
    if query.explain:
        others = np.setdiff1d(np.arange(len(catalog.pumps)), ranking.trials.pump[shown])
        rejected = standings.of_pumps(others.tolist())
    return Answer(
        release=release.id,
        profile=profile.name,
        units=query.units,
        query=query,
        message=None if results else NO_PUMPS,
        modelled=catalog.modelled,
        warnings=answer_warnings(catalog, query),
        fluid=_fluid_data(query),
        suction=_suction_data(query, profile),
        matches=len(ranking.order),
        results=results,
        near_misses=[] if results else standings.near_misses(_NEAR_MISSES),
        rejected=rejected,
        explanation=standings.of_part(query.explain_part) if query.explain_part else None,
    )


def _result(catalog: Catalog, query: Query, ranking: Ranking, row: int, rank: int) -> Result:
    trials, units = ranking.trials, query.system
    pump = catalog.pumps[trials.pump[row]]
    curve = trials.packed.curves[trials.curve[row]]
    score = reported(ranking.points[:, row].sum())
    terms = [] if score is None else list(trials.profile.weights)

    warnings = [MODELLED] if pump.modelled else []
    if query.has_duty and not ranking.fits[row]:
        warnings += misfit_warnings(trials.take(np.array([row])), units)
    operating_point = None
    if not np.isnan(trials.head[row]):
        warnings += operating_warnings(trials, row, units)
        quantities = (trials.head, trials.efficiency, trials.power, trials.npshr, trials.rpm)
        operating_point = point(units, trials.flow[row], *(values[row] for values in quantities))

    product = trials.packed.product[trials.curve]
    same_product = (product == product[row]) & (ranking.fits == ranking.fits[row])
    others = sorted(set(trials.pump[same_product].tolist()) - {trials.pump[row]}, reverse=True)
    return Result(
        rank=rank,
        part_number=pump.part_number,
        product_name=pump.product_name,
        score=score,
        score_terms=dict(zip(terms, map(tidy, ranking.points[:, row].tolist()), strict=False)),
        term_values=dict(zip(terms, map(tidy, ranking.values[:, row].tolist()), strict=False)),
        operating_point=operating_point,
        head_margin_percent=reported(round(trials.head_ratio[row] - 1, 12), PERCENT),
        bep_flow_percent=reported(trials.flow[row] / trials.bep_flow[row], PERCENT),
        derating=_derating(trials, row) if operating_point else None,
        pump=selected_pump(pump, curve, units),
        same_product_parts=[catalog.pumps[other].part_number for other in others],
        warnings=warnings,
    )


def _derating(trials: Trials, row: int) -> Derating | None:
    if not trials.viscosity_parameter[row] > 1:
        return None
    factors = (trials.flow_factor, trials.head_factor, trials.efficiency_factor)
    flow, head, efficiency = (reported(np.asarray(factor)[row]) for factor in factors)
    parameter = reported(trials.viscosity_parameter[row])
    return Derating(parameter=parameter, flow=flow, head=head, efficiency=efficiency)


def _fluid_data(query: Query) -> FluidData:
    fluid = query.fluid()
    return FluidData(
        name=fluid.name,
        temperature=reported(fluid.temperature, query.system.temperature),
        density_kg_m3=reported(fluid.density),
        viscosity_cst=reported(fluid.viscosity, CENTISTOKES),
    )


def _suction_data(query: Query, profile: Profile) -> SuctionData:
    heads, unit = suction_heads(query.fluid(), profile), query.system.head
    parts = {name: reported(head, unit) for name, head in vars(heads).items()}
    return SuctionData(npsha=reported(heads.available, unit), assumed=True, **parts)
