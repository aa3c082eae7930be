"""Solve many one-dimensional equations at once."""

from collections.abc import Callable

import numpy as np

from shared.engine.units import Floats, Indices

EXACT = 1e-10
"""A tenth of the rounding that the gates forgive."""
_MOST_ROUNDS = 60


def rising_root(
    excess: Callable[[Indices, Floats], Floats],
    ends: Floats,
    at_ends: Floats,
    tolerance: float = EXACT,
) -> Floats:
    """Where `excess(rows, x)` crosses zero between each pair of `ends`, given its values there.

    With no crossing, the result is the lower end if the excess there is positive, else the upper.
    It takes secant steps, and halves the bracket when one would leave it. SciPy's solvers would
    cost the command its quick start.

    >>> ends = np.array([[0.0, 2.0], [2.0, 3.0]])
    >>> rising_root(lambda rows, x: x**2 - 2, ends, ends**2 - 2).round(6)
    array([1.414214, 2.      ])
    """
    root: Floats = np.where(at_ends[0] >= -tolerance, ends[0], ends[1])
    rows = ((at_ends[0] < -tolerance) & (at_ends[1] > tolerance)).nonzero()[0]
    low, high = ends.take(rows, axis=1)
    before, latest = low, high
    at_before, at_latest = at_ends.take(rows, axis=1)
    for _ in range(_MOST_ROUNDS):
        if not len(rows):
            return root
        rise = at_latest - at_before
        guess = latest - at_latest * (latest - before) / np.where(rise == 0, np.nan, rise)
        guess = np.where((guess > low) & (guess < high), guess, (low + high) / 2)
        before, at_before, latest, at_latest = latest, at_latest, guess, excess(rows, guess)
        root[rows] = guess
        above = at_latest > 0
        low, high = np.where(above, low, guess), np.where(above, guess, high)
        unsolved = (np.abs(at_latest) > tolerance).nonzero()[0]
        if len(unsolved) < len(rows):
            state = np.array([low, high, before, at_before, latest, at_latest])
            low, high, before, at_before, latest, at_latest = state.take(unsolved, axis=1)
            rows = rows[unsolved]
    root[rows] = high
    return root
