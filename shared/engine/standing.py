"""Why a pump is, or is not, among the results."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from shared.engine.answer import Standing
from shared.engine.catalog import Catalog
from shared.engine.gates import Gate, gates_of
from shared.engine.pump import name_key
from shared.engine.pump_data import curve_label
from shared.engine.query import Query
from shared.engine.ranking import Ranking, every_trial, first_of_each
from shared.engine.trials import Trials
from shared.engine.units import PERCENT, Floats, Indices, Units, figure, reported


class Standings:
    """Explains one ranking, pump by pump."""

    def __init__(self, catalog: Catalog, query: Query, ranking: Ranking) -> None:
        self._catalog = catalog
        self._query = query
        self._ranking = ranking
        self._profile = ranking.trials.profile

    def of_part(self, part_number: str) -> Standing:
        index = self._catalog.find(part_number)
        if index is None:
            return Standing(
                part_number=part_number,
                code="not_in_catalog",
                reason=self._catalog.absence(part_number),
                close_matches=self._catalog.close_matches(part_number),
            )
        return self.of_pumps([index])[0]

    def of_pumps(self, pumps: Sequence[int]) -> list[Standing]:
        known = {pump: self._without_gates(pump) for pump in pumps}
        gated = self._rejections([pump for pump, standing in known.items() if standing is None])
        return [known[pump] or gated[pump] for pump in pumps]

    def near_misses(self, most: int) -> list[Standing]:
        """The rejected products that lack the least, over all gates together."""
        if self._query.armstrong_part is not None:
            return []
        pumps = [p for p in range(len(self._catalog.pumps)) if self._without_gates(p) is None]
        trials, shortfall = self._closest_trials(pumps)
        nearest = np.lexsort((-trials.pump, shortfall.round(9)))
        products = trials.packed.product[trials.curve[nearest]]
        nearest = nearest[np.sort(np.unique(products, return_index=True)[1])]
        return self.of_pumps(trials.pump[nearest[np.isfinite(shortfall[nearest])][:most]].tolist())

    def trial_of(self, pump: int) -> Trials:
        """The pump's best scored trial, or else the one that came closest to passing."""
        ranking = self._ranking
        rows = np.flatnonzero(ranking.trials.pump == pump)
        if not len(rows):
            return self._closest_trials([pump])[0]
        best = np.lexsort((-ranking.trials.curve[rows], ranking.place[rows]))[:1]
        return ranking.trials.take(rows[best])

    @cached_property
    def _ranks(self) -> dict[int, int]:
        pumps = self._ranking.trials.pump[self._ranking.order].tolist()
        return {pump: rank for rank, pump in enumerate(pumps, start=1)}

    @cached_property
    def _scored_pumps(self) -> set[int]:
        return set(self._ranking.trials.pump.tolist())

    @cached_property
    def _stands_for_product(self) -> dict[str, int]:
        return {name_key(self._catalog.pumps[pump].product_name): pump for pump in self._ranks}

    def _standing(self, index: int, code: str, reason: str, **figures: Any) -> Standing:
        pump = self._catalog.pumps[index]
        return Standing(
            part_number=pump.part_number,
            product_name=pump.product_name,
            code=code,
            reason=reason,
            **figures,
        )

    def _without_gates(self, index: int) -> Standing | None:
        pump, query = self._catalog.pumps[index], self._query
        if index in self._ranks:
            rank = self._ranks[index]
            return self._standing(index, "ranked", self._rank_in_words(rank), rank=rank)
        if index in self._scored_pumps:
            kept = self._stands_for_product[name_key(pump.product_name)]
            reason = (
                f"Part {self._catalog.pumps[kept].part_number} is the same product and stands "
                f"for it, at rank {self._ranks[kept]}."
            )
            return self._standing(index, "same_product", reason)
        if query.product_line and name_key(query.product_line) != name_key(pump.product_line):
            reason = f"It is on the {pump.product_line} line, not {query.product_line}."
            return self._standing(index, "product_line", reason)
        if query.armstrong_part is not None:
            reason = f"It is not listed as an equivalent of Armstrong {query.armstrong_part}."
            return self._standing(index, "armstrong", reason)
        return None

    def _rank_in_words(self, rank: int) -> str:
        order = self._ranking.order
        words = f"It ranks {rank} of {len(order)}"
        gaps = self._ranking.points[:, order[0]] - self._ranking.points[:, order[rank - 1]]
        if rank == 1 or not gaps.sum() > 0:
            return f"{words}."
        term = list(self._profile.weights)[int(gaps.argmax())]
        return (
            f"{words}, {figure(gaps.sum(), 3)} points behind the first; "
            f"it loses most on {term} ({figure(gaps.max(), 3)})."
        )

    def _closest_trials(self, pumps: Sequence[int]) -> tuple[Trials, Floats]:
        """Each pump's trial that lacks the least, and by how much."""
        trials = every_trial(self._catalog, self._profile, self._query, pumps)
        misses = np.array(
            [np.where(g.passes(trials), 0.0, g.miss(trials)) for g in gates_of(self._profile)]
        )
        shortfall = np.where(np.isfinite(misses), misses, 0.0).sum(axis=0)
        # Off its curve a pump has no head for the gates to judge, so its nearest point stands in.
        off_curve = np.isnan(trials.head)
        shortfall[off_curve] += np.abs(trials.nearest_head / trials.required_head - 1)[off_curve]
        shortfall[shortfall == 0] = np.inf
        by_pump: Indices = np.lexsort((-trials.curve, shortfall.round(9), trials.pump))
        closest = by_pump[first_of_each(trials.pump[by_pump])]
        return trials.take(closest), shortfall[closest]

    def _rejections(self, pumps: Sequence[int]) -> dict[int, Standing]:
        trials, _ = self._closest_trials(pumps)
        units, found = self._query.system, {}
        for gate in gates_of(self._profile):
            passed = gate.passes(trials)
            failed = trials.take(np.flatnonzero(~passed))
            for pump, figures in zip(
                failed.pump.tolist(), gate_figures(gate, failed, units), strict=True
            ):
                found[pump] = self._standing(pump, gate.name, **figures)
            trials = trials.take(np.flatnonzero(passed))
        return found


def gate_figures(gate: Gate, trials: Trials, units: Units) -> list[dict[str, Any]]:
    """The fields of a `Standing` that say how each trial failed this gate."""
    unit = gate.unit(units)
    values, limits = np.broadcast_arrays(*gate.figures(trials))
    return [
        {
            "reason": gate.reason(value, limit, trials.profile, units),
            "curve": curve_label(trials.packed.curves[curve], units),
            "value": reported(value, unit),
            "limit": reported(limit, unit),
            "unit": unit.symbol,
            "miss_percent": reported(miss, PERCENT),
        }
        for curve, value, limit, miss in zip(
            trials.curve, values, limits, gate.miss(trials), strict=True
        )
    ]
