"""A model of a tester who is mostly right, and the weights that explain the verdicts best.

    P(answer) = (1 − ε) softmax(β × score)[answer] + ε / pumps that fit

β is how sharply testers tell scores apart and ε is the mistake rate; both are fitted. A verdict
that no sensible weights explain falls to the ε term and stops pulling, which a hinge loss never
lets it do.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit, logit

from services.regression.learning.contests import Contests
from shared.engine.units import Floats, Indices

# A term's influence is its weight times its spread, as a share of all terms together. The prior
# is normal in log(1 + influence / _SMALL): it scales a large weight, and can lift one from zero.
_SMALL = 0.03
_PULL_WIDTH = 1.3
_USUAL_LOG_SHARPNESS, _SHARPNESS_WIDTH = 4.0, 1.5
_MISTAKES_ASSUMED, _RIGHT_ASSUMED = 1.0, 9.0
_STARTING_LOG_SHARPNESS = (1.0, 3.0)


@dataclass(frozen=True)
class Prior:
    """Maps a point of the search to sizes. A point is each free slot's level, log β, logit ε."""

    sizes: Floats
    free: Indices
    """The slots that tell some two pumps apart. The rest keep their size."""
    spreads: Floats
    """Of the free slots."""

    @classmethod
    def around(cls, sizes: Floats, spreads: Floats) -> Self:
        free = np.flatnonzero(spreads)
        return cls(sizes, free, spreads[free])

    @cached_property
    def unit(self) -> Floats:
        """The size at which each free slot has an influence of 1."""
        return (float(self.sizes[self.free] @ self.spreads) or 1.0) / self.spreads

    @cached_property
    def centre(self) -> Floats:
        return self.point_of(self.sizes, np.array([_USUAL_LOG_SHARPNESS, logit(0.1)]))

    @cached_property
    def widths(self) -> Floats:
        """Of the levels and log β."""
        return np.append(np.full(len(self.free), _PULL_WIDTH), _SHARPNESS_WIDTH)

    @property
    def bounds(self) -> list[tuple[float, float]]:
        return [(0.0, 12.0)] * len(self.free) + [(-3.0, 10.0), (-9.0, 6.0)]

    def point_of(self, sizes: Floats, tester: Floats) -> Floats:
        return np.append(np.log1p(sizes[self.free] / self.unit / _SMALL), tester)

    def influences(self, point: Floats) -> Floats:
        return _SMALL * np.expm1(point[:-2])

    def mix(self, point: Floats) -> Floats:
        """The influences, as shares that add up to 1."""
        influences = self.influences(point) + 1e-300
        return influences / float(influences.sum())

    def remixed(self, point: Floats, mix: Floats) -> Floats:
        """The point with the same total influence, shared out differently."""
        total = float(self.influences(point).sum()) or 1.0
        return np.append(np.log1p(np.maximum(mix, 0) * total / _SMALL), point[-2:])

    def sizes_at(self, point: Floats) -> Floats:
        sizes = self.sizes.copy()
        sizes[self.free] = self.influences(point) * self.unit
        return sizes

    def cost(self, point: Floats) -> tuple[float, Floats]:
        """Minus the log density, and its gradient."""
        offset = (point - self.centre)[:-1] / self.widths
        rate = expit(point[-1])
        of_rate = -_MISTAKES_ASSUMED * np.log(rate) - _RIGHT_ASSUMED * np.log1p(-rate)
        slope = _RIGHT_ASSUMED * rate - _MISTAKES_ASSUMED * (1 - rate)
        return float(offset @ offset / 2 + of_rate), np.append(offset / self.widths, slope)

    def draws(self, count: int, chance: np.random.Generator) -> Floats:
        """Slots × `count` sets of sizes, before any verdict is seen."""
        steps = chance.normal(0, _PULL_WIDTH, (count, len(self.centre)))
        return self.sets_at(self.centre + steps)

    def sets_at(self, points: Floats) -> Floats:
        """Slots × sets. A level below zero is reflected, so that no sign changes."""
        return np.array([self.sizes_at(np.abs(point)) for point in points]).T


class Posterior:
    """The prior times the likelihood of these contests' answers."""

    def __init__(self, prior: Prior, contests: Contests) -> None:
        self.prior = prior
        self._contests = contests
        self._merits = np.asfortranarray(contests.merits[:, prior.free] / prior.spreads)
        self._own = np.flatnonzero(contests.own)
        self._owner = contests.contest[self._own]

    def _chances(self, point: Floats) -> tuple[Floats, Floats, Floats]:
        """The softmax by row; by contest, the chance of its answer on purpose and by mistake."""
        contests, rate = self._contests, expit(point[-1])
        scores = self._merits @ (np.exp(point[-2]) * self.prior.influences(point))
        scores -= np.repeat(np.maximum.reduceat(scores, contests.starts), contests.lengths)
        # The floor keeps clear of denormal numbers, which are slow.
        shares = np.exp(np.maximum(scores, -60.0))
        shares /= np.repeat(np.add.reduceat(shares, contests.starts), contests.lengths)
        meant = (1 - rate) * np.bincount(self._owner, shares[self._own], len(contests))
        return shares, meant, rate / contests.entrants

    def mistake_chances(self, point: Floats) -> Floats:
        _, meant, slipped = self._chances(point)
        return slipped / (meant + slipped)

    def cost(self, point: Floats) -> tuple[float, Floats]:
        """Minus the log density, and its gradient."""
        shares, meant, slipped = self._chances(point)
        chance, rate = meant + slipped, expit(point[-1])
        trust = meant / chance
        by_row = shares * np.repeat(trust, self._contests.lengths)
        by_row[self._own] -= (1 - rate) * shares[self._own] / chance[self._owner]
        by_influence = np.exp(point[-2]) * (by_row @ self._merits)
        influences = self.prior.influences(point)
        gradient = np.append(
            by_influence * (influences + _SMALL),
            [by_influence @ influences, np.sum(rate - (1 - trust))],
        )
        cost, slope = self.prior.cost(point)
        return cost - float(np.log(chance).sum()), gradient + slope

    def peak(self) -> Floats:
        """The likeliest point. The cost is not convex, so the search starts from two places."""
        if not len(self._contests):
            return self.prior.centre
        found = []
        for sharpness in _STARTING_LOG_SHARPNESS:
            start = self.prior.centre.copy()
            start[-2] = sharpness
            found.append(
                minimize(
                    self.cost,
                    start,
                    jac=True,
                    method="L-BFGS-B",
                    bounds=self.prior.bounds,
                    options={"maxiter": 200, "ftol": 1e-7, "maxcor": 20},
                )
            )
        return np.asarray(min(found, key=lambda result: result.fun).x)

    def draws(self, count: int, chance: np.random.Generator) -> Floats:
        """Slots × `count` plausible sets of sizes, from a normal curve fitted at the peak."""
        if not len(self._contests):
            return self.prior.draws(count, chance)
        peak, step = self.peak(), 1e-4
        slope = self.cost(peak)[1]
        bend = np.array([self.cost(peak + step * e)[1] - slope for e in np.eye(len(peak))]) / step
        curvatures, axes = np.linalg.eigh((bend + bend.T) / 2)
        # At a bound the cost may curve the wrong way; nothing is less certain than the prior.
        widths = 1 / np.sqrt(np.maximum(curvatures, self.prior.widths.max() ** -2))
        return self.prior.sets_at(peak + chance.normal(size=(count, len(peak))) * widths @ axes.T)
