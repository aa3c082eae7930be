"""Families of published curves that differ only in impeller diameter, or only in speed."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence

import numpy as np

from shared.engine.pump import Curve, Pump
from shared.engine.units import NOISE, Floats, Indices

Rungs = list[tuple[float, int]]
"""A family: each curve's size and number, smallest first."""


class Ladder:
    """Every curve's place in its family. A curve with no relatives is a family of one."""

    def __init__(self, families: Sequence[Rungs]) -> None:
        self._rungs: Indices = np.array([curve for family in families for _, curve in family])
        sizes = np.array([size for family in families for size, _ in family])
        counts = np.array([len(family) for family in families])
        top = np.repeat(np.cumsum(counts) - 1, counts)
        bottom = top - np.repeat(counts, counts) + 1
        place = np.argsort(self._rungs)
        self.top: Indices = self._rungs[top][place]
        """The family's largest curve."""
        self.is_top = self.top == np.arange(len(place))
        self.ratio: Floats = (sizes / sizes[top])[place]
        """The curve's size over that of the largest."""
        self.lowest_ratio: Floats = (sizes[bottom] / sizes[top])[place]
        self.has_relatives = bool((counts > 1).any())
        self._below = self._rungs[np.maximum(np.arange(len(place)) - 1, bottom)][place]
        gap = self.ratio - self.ratio[self._below]
        self._per_gap = np.divide(1, gap, out=np.zeros(len(gap)), where=gap > 0)
        # Family number plus half the ratio rises throughout: one search serves all families.
        family = np.repeat(np.arange(len(families), dtype=np.float64), counts)
        self._family = family[place]
        self._key = family + 0.5 * sizes / sizes[top]

    def at_or_above(self, top: Indices, ratio: Floats) -> Indices:
        """The family's smallest curve that is no smaller than `ratio`, else its largest."""
        if not self.has_relatives:
            return top
        wanted = self._family[top] + np.fmin(ratio, 1.0) * (0.5 - NOISE / 4)
        rung: Indices = self._key.searchsorted(wanted)
        return self._rungs[rung]

    def neighbours(self, top: Indices, ratio: Floats) -> tuple[Indices, Indices, Floats]:
        """The curves above and below a size, and the lower one's share in a blend of the two.

        The share is 0 on a published size and outside the published ones.
        """
        upper = self.at_or_above(top, ratio)
        under = self.ratio[upper] - ratio
        return upper, self._below[upper], under * self._per_gap[upper] * (under > NOISE)


def can_be_trimmed(pump: Pump) -> bool:
    """Where the catalogue does not say, any pump without a drive of its own."""
    return not pump.variable_speed if pump.trimmable is None else pump.trimmable


def trim_ladder(pumps: Sequence[Pump]) -> Ladder:
    def diameter(pump: Pump, curve: Curve) -> float | None:
        return curve.impeller if can_be_trimmed(pump) else None

    return Ladder(list(_families(pumps, diameter, lambda curve: curve.rpm)))


def speed_ladder(pumps: Sequence[Pump]) -> Ladder:
    return Ladder(list(_families(pumps, lambda _, curve: curve.rpm, lambda c: c.impeller)))


def _families(
    pumps: Sequence[Pump],
    size_of: Callable[[Pump, Curve], float | None],
    held: Callable[[Curve], Hashable],
) -> Iterator[Rungs]:
    number = 0
    for pump in pumps:
        families: dict[Hashable, dict[float, int]] = defaultdict(dict)
        for curve in pump.curves:
            size = size_of(pump, curve)
            # A second curve of the same size differs in something we cannot scale.
            if size is None or size in families[held(curve)]:
                yield [(1.0, number)]
            else:
                families[held(curve)][size] = number
            number += 1
        yield from (sorted(family.items()) for family in families.values())
