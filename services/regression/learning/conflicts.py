"""Whether several answers can all win under the same weights, and if not, the fewest that clash."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from services.regression.learning.demands import LEAST_MARGIN, Demands, solution
from shared.engine.ranking import first_of_each
from shared.engine.units import Floats, Indices, Mask

_CONTESTS_A_ROUND = 25
_SEARCH_ROUNDS = 150
_LARGEST_SEARCH = 1000
_BLENDS = np.linspace(0, 1, 9)[1:]


@dataclass(frozen=True)
class Clash:
    """Contests that cannot all be won. Without any one of them, the others can."""

    contests: Indices
    smallest: bool
    """False if the search gave up before it had shown that no fewer contests clash."""


class Solver:
    """Gives HiGHS only the rows that some earlier solution broke, and remembers them."""

    def __init__(self, demands: Demands) -> None:
        self.demands = demands
        self._owner = demands.contest[demands.way]
        self._active = np.zeros(len(demands.way), dtype=np.bool_)

    def mask(self, contests: Indices) -> Mask:
        return np.isin(np.arange(self.demands.contests), contests)

    def mix_for(self, wanted: Mask) -> Floats | None:
        """A mix that wins all these contests with room to spare. Each must have some way."""
        demands = self.demands
        while True:
            mix, margin = self._widest(self._active & wanted[self._owner])
            if margin <= LEAST_MARGIN:
                return None
            margins = demands.margins(mix)
            lost = np.flatnonzero(wanted & (margins < margin / 2))
            if not len(lost):
                return mix
            worst = self.mask(lost[np.argsort(margins[lost])[:_CONTESTS_A_ROUND]])
            rows = np.flatnonzero(worst[self._owner])
            rows = rows[np.lexsort((demands.leads[rows] @ mix, demands.way[rows]))]
            closest = rows[first_of_each(demands.way[rows])]
            if self._active[closest].all():
                return None  # The margin was the solver's rounding.
            self._active[closest] = True

    def _widest(self, rows: Mask) -> tuple[Floats, float]:
        """The variables are the mix, the margin, and a switch for each way that is one of many."""
        demands, slots = self.demands, self.demands.leads.shape[1]
        way = demands.way[rows]
        has_choice = np.bincount(demands.contest, minlength=demands.contests) > 1
        choosing = np.flatnonzero(has_choice & self.mask(self._owner[rows]))
        switched = np.flatnonzero(np.isin(demands.contest, choosing))
        # Every slot stays above zero, which beats the rivals that `Demands` leaves out.
        leads = np.vstack([demands.leads[rows], np.eye(slots)])
        switches = np.append(way, np.full(slots, -1))[:, np.newaxis] == switched
        is_switch = np.append(np.zeros(slots + 1), np.ones(len(switched)))
        sums = np.zeros((1 + len(choosing), len(is_switch)))
        sums[0, :slots] = 1
        sums[1:, slots + 1 :] = choosing[:, np.newaxis] == demands.contest[switched]
        is_margin = np.eye(1, len(is_switch), slots)[0]
        # Leads and the margin lie within ±1, so an allowance of 2 switches a row off.
        leading = np.column_stack([leads, -np.ones(len(leads)), -2.0 * switches])
        result = milp(
            -is_margin,
            constraints=[
                LinearConstraint(leading, lb=-2.0 * switches.any(axis=1)),
                LinearConstraint(sums, 1, 1),
            ],
            integrality=is_switch.astype(np.intp),
            bounds=Bounds(-is_margin, 1),
            options={"mip_rel_gap": 0.25},
        )
        found = solution(result.x, result.message)
        return found[:slots], float(found[slots])

    def irreducible(self, clashing: Mask) -> Indices:
        """Thin out contests for which `mix_for` has just found nothing."""
        left = np.flatnonzero(clashing & self.mask(self._owner[self._active]))
        run = len(left)
        while run > 1:
            run, start = (run + 1) // 2, 0
            while start < len(left):
                others = np.delete(left, slice(start, start + run))
                if self.mix_for(self.mask(others)) is None:
                    left = others
                else:
                    start += run
        return left

    def smallest_clash(self, clashing: Mask, likely: Floats) -> Clash:
        """Search by hitting sets, among contests that can each be won alone.

        Whatever the mix, every clash holds a contest that it loses. So the fewest contests that
        include a loser of each mix tried so far are a lower bound, and if they clash they are the
        answer. If they do not, the mix that wins them is tried next. `likely` is a mix that loses
        few contests, and so rules out much.
        """
        best = self.irreducible(clashing)
        pool = np.flatnonzero(clashing)
        losers = [self._lost(likely)[pool]]
        for _ in range(_SEARCH_ROUNDS if len(pool) <= _LARGEST_SEARCH else 0):
            if len(best) <= 2:
                break
            fewest = pool[_hitting_set(np.array(losers))]
            if len(fewest) >= len(best):
                return Clash(best, smallest=True)
            mix = self.mix_for(self.mask(fewest))
            if mix is None:
                return Clash(fewest, smallest=True)
            losers.append(self._few_losers(self.mask(fewest), mix, likely, clashing)[pool])
        return Clash(best, smallest=len(best) <= 2)

    def _lost(self, mix: Floats) -> Mask:
        return self.demands.margins(mix) <= LEAST_MARGIN / 2

    def _few_losers(self, won: Mask, mix: Floats, likely: Floats, pool: Mask) -> Mask:
        """What is lost by a mix that wins `won` and as much else as a short search finds."""
        blends = [self._lost(share * mix + (1 - share) * likely) & pool for share in _BLENDS]
        lost = min((blend for blend in blends if not (blend & won).any()), key=np.count_nonzero)
        for contest in np.flatnonzero(lost)[np.argsort(-self.demands.margins(mix)[lost])][:4]:
            better = self.mix_for((pool & ~lost) | self.mask(np.array([contest])))
            if better is not None:
                lost = self._lost(better) & pool
        return lost


def _hitting_set(sets: Mask) -> Indices:
    """The fewest columns that have a True in every row."""
    distinct, columns = np.unique(sets, axis=1, return_index=True)
    result = milp(
        np.ones(len(columns)),
        constraints=LinearConstraint(distinct.astype(np.float64), lb=1),
        integrality=[1] * len(columns),
        bounds=Bounds(0, 1),
    )
    return np.sort(columns[solution(result.x, result.message) > 0.5])
