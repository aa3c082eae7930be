"""Interpolation along many curves at once. Nothing is ever extrapolated."""

from functools import cached_property
from typing import Literal

import numpy as np

from shared.engine.units import NOISE, Floats, Indices

Interpolation = Literal["linear", "pchip"]


class Series:
    """One quantity against flow, for every curve of a catalogue, in flat arrays.

    Points whose value is unknown are skipped, so a gap is bridged by its known neighbours.

    >>> heads = Series(np.array([0, 0]), np.array([1200.0, 1400.0]), np.array([32.0, 28.0]), 1)
    >>> heads.at(np.array([0, 0]), np.array([1210.0, 1500.0])).round(6)
    array([31.8,  nan])
    """

    def __init__(self, curve: Indices, flow: Floats, value: Floats, curves: int) -> None:
        """Take one element a point, sorted by curve and then by flow."""
        known = ~np.isnan(value)
        curve = curve[known]
        counts = np.bincount(curve, minlength=curves)
        ends = np.cumsum(counts)
        # A curve with no known value reads one spare NaN point, so `at` needs no special case.
        spare = len(curve)
        self._first = np.where(counts > 0, ends - counts, spare)
        self._last = np.where(counts > 0, ends - 1, spare)
        self._flow = np.append(flow[known], 0.0)
        self._value = np.append(value[known], np.nan)
        self._first_flow = self._flow[self._first]
        self._last_flow = self._flow[self._last]

        # Curve number plus flow scaled into 0..0.5 rises throughout: one search serves all curves.
        self._scale = 0.5 / np.where(self._last_flow > 0, self._last_flow, 1.0)
        self._key = curve + self._flow[:-1] * self._scale[curve]

        self._inner = np.flatnonzero(curve[1:] == curve[:-1])
        self._width = np.ones_like(self._flow)
        self._width[self._inner] = np.diff(self._flow)[self._inner]
        self._slope = np.zeros_like(self._flow)
        self._slope[self._inner] = np.diff(self._value)[self._inner] / self._width[self._inner]

    def at(self, curve: Indices, flow: Floats, method: Interpolation = "linear") -> Floats:
        """The value on each curve at its flow; NaN beyond that curve's known points."""
        inside = np.minimum(np.maximum(flow, self._first_flow[curve]), self._last_flow[curve])
        found = self._key.searchsorted(curve + inside * self._scale[curve], side="right") - 1
        left = np.maximum(found, self._first[curve])
        run = inside - self._flow[left]
        slope = self._slope[left]
        if method == "pchip":
            square, cube = self._cubic_coefficients
            slope = self._tangent[left] + run * (square[left] + run * cube[left])
        value: Floats = self._value[left] + run * slope
        value[np.abs(flow - inside) > NOISE * inside] = np.nan
        return value

    @cached_property
    def _tangent(self) -> Floats:
        """Fritsch and Butland's shape-preserving slopes, the ones SciPy's PCHIP uses.

        SciPy takes one curve at a time, which would put a Python loop on the query path.
        """
        width, slope = self._width, self._slope
        tangent = np.zeros_like(slope)

        middle = np.intersect1d(self._inner, self._inner + 1)
        middle = middle[slope[middle - 1] * slope[middle] > 0]
        before = 2 * width[middle] + width[middle - 1]
        after = width[middle] + 2 * width[middle - 1]
        tangent[middle] = (before + after) / (before / slope[middle - 1] + after / slope[middle])

        straight = self._first[self._last - self._first == 1]
        tangent[straight] = tangent[straight + 1] = slope[straight]

        bent = self._last - self._first > 1
        first, last = self._first[bent], self._last[bent]
        for point, near, far in ((first, first, first + 1), (last, last - 1, last - 2)):
            lean = width[near] / (width[near] + width[far])
            ratio = np.divide(
                slope[near] + lean * (slope[near] - slope[far]),
                slope[near],
                out=np.zeros(len(point)),
                where=slope[near] != 0,
            )
            tangent[point] = slope[near] * np.clip(ratio, 0.0, 3.0)
        return tangent

    @cached_property
    def _cubic_coefficients(self) -> tuple[Floats, Floats]:
        """Of run² and run³ in the Hermite cubic that starts at each point."""
        start, end = self._tangent, np.roll(self._tangent, -1)
        square = (3 * self._slope - 2 * start - end) / self._width
        cube = (start + end - 2 * self._slope) / self._width**2
        return square, cube
