"""Turn a query into an answer."""

from typing import Any

import numpy as np

from shared.engine.answer import NO_PUMPS, Answer
from shared.engine.cautions import answer_warnings
from shared.engine.duties import Duties, suction_heads
from shared.engine.profile import Profile
from shared.engine.query import Query
from shared.engine.ranking import rank_one
from shared.engine.release import Release
from shared.engine.results import results_of
from shared.engine.standing import Standings
from shared.engine.units import CENTISTOKES, reported

_NEAR_MISSES = 5


def select(release: Release, query: Query) -> Answer:
    """Rank the release's pumps. Raises `InputError` for an unknown profile or an unusable fluid."""
    catalog, profile = release.catalog, release.profile(query.profile)
    ranking = rank_one(catalog, profile, query)
    shown = ranking.order[: query.limit or profile.limit]
    standings = Standings(catalog, query, ranking)
    rejected = None
    if query.explain:
        others = np.setdiff1d(np.arange(len(catalog.pumps)), ranking.trials.pump[shown])
        rejected = standings.of_pumps(others.tolist())
    # Judging every pump that the screen left out costs several rankings, so it is not routine.
    accounted = query.explain or bool(profile.near_miss) or not len(shown)
    return Answer.model_validate(
        {
            "release": release.id,
            "profile": profile.name,
            "units": query.units,
            "query": query,
            "message": None if len(shown) else NO_PUMPS,
            "modelled": catalog.modelled,
            "warnings": answer_warnings(catalog, query, profile),
            "fluid": _fluid(query),
            "suction": _suction(query, profile),
            "system": _system(query, ranking.trials.duties),
            "score_out_of": profile.out_of,
            "matches": len(ranking.order),
            "results": results_of(query, ranking, shown),
            "near_misses": standings.near_misses(_NEAR_MISSES) if accounted else [],
            "exclusions": standings.exclusions() if accounted else None,
            "rejected": rejected,
            "explanation": standings.of_part(query.explain_part) if query.explain_part else None,
        }
    )


def _fluid(query: Query) -> dict[str, Any]:
    fluid = query.fluid()
    return {
        "name": fluid.name,
        "temperature": reported(fluid.temperature, query.system.temperature),
        "density_kg_m3": reported(fluid.density),
        "viscosity_cst": reported(fluid.viscosity, CENTISTOKES),
        "vapour_pressure": reported(fluid.vapour_pressure, query.system.pressure),
    }


def _suction(query: Query, profile: Profile) -> dict[str, Any]:
    heads, unit = suction_heads(query, profile), query.system.head
    parts = {name: None if query.npsha else reported(v, unit) for name, v in vars(heads).items()}
    npsha = query.npsha or reported(heads.available, unit)
    return {"npsha": npsha, "assumed": not query.describes_suction, **parts}


def _system(query: Query, duties: Duties) -> dict[str, Any] | None:
    if not query.has_duty or (query.static_head, query.duty_pumps, query.standby_pumps) == (
        None,
        1,
        0,
    ):
        return None
    return {
        "static_head": query.static_head or (0.0 if query.duty_pumps > 1 else query.static_head),
        "duty_pumps": query.duty_pumps,
        "standby_pumps": query.standby_pumps,
        "installed_pumps": query.duty_pumps + query.standby_pumps,
        "arrangement": query.arrangement if query.duty_pumps > 1 else "single",
        "pump_flow": reported(duties.flow[0], query.system.flow),
        "pump_head": reported(duties.head[0], query.system.head),
    }
