"""The one pipeline: candidates → operating point → gates → terms → weighted sum → order."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from shared.engine.catalog import Catalog
from shared.engine.duties import Duties
from shared.engine.gates import gates_of, passing
from shared.engine.methods import METHODS, on_the_line
from shared.engine.profile import Profile
from shared.engine.query import Query
from shared.engine.terms import term_values, term_weights
from shared.engine.trials import Trials
from shared.engine.units import NOISE, Floats, Indices, Mask

# Duties × curves screened at once. Larger batches only fall out of the processor's cache.
_BATCH_CELLS = 1_000_000


@dataclass(frozen=True)
class Ranking:
    """Scored trials, and the order of the ones that stand for their product."""

    trials: Trials
    values: Floats
    """Terms × trials."""
    points: Floats
    """Each term's value times its weight."""
    fits: Mask
    """False only in an Armstrong lookup, which keeps the pumps that fail a gate."""
    place: Indices
    """Lower is better, and equal for a tie."""
    order: Indices
    """Rows of `trials`: by duty, and then best first."""


def rank(catalog: Catalog, profile: Profile, queries: Sequence[Query]) -> Ranking:
    """Rank the whole catalogue for each duty."""
    packed, method = catalog.packed, METHODS[profile.method]
    duties = Duties.of(queries, packed, profile)
    candidates = method.screen(packed, profile, duties) & on_the_line(packed, duties)
    duty, curve = np.divmod(np.flatnonzero(candidates), len(packed.curves))
    trials = passing(method.trials(packed, profile, duties, duty, curve))
    return _scored(trials, np.ones(len(trials), dtype=np.bool_))


def rank_one(catalog: Catalog, profile: Profile, query: Query) -> Ranking:
    """Rank for a duty, or list an Armstrong pump's equivalents with those that fit first."""
    if query.armstrong_part is None:
        return rank(catalog, profile, [query])
    equivalents = catalog.armstrong_equivalents(query.armstrong_part)
    trials = every_trial(catalog, profile, query, equivalents)
    trials = trials.take(
        np.flatnonzero(on_the_line(catalog.packed, trials.duties)[0, trials.curve])
    )
    return _scored(trials, np.all([gate.passes(trials) for gate in gates_of(profile)], axis=0))


def every_trial(
    catalog: Catalog, profile: Profile, query: Query, pumps: Sequence[int] | Indices
) -> Trials:
    """All the ways that these pumps could run at the duty, whether or not they pass."""
    packed = catalog.packed
    curve = packed.curves_of(pumps)
    duties = Duties.of([query], packed, profile)
    return METHODS[profile.method].trials(packed, profile, duties, np.zeros_like(curve), curve)


def ranked_pumps(catalog: Catalog, profile: Profile, queries: Sequence[Query]) -> list[Indices]:
    """For each query, the index of every ranked pump, best first and without the limit."""
    found: dict[int, Indices] = {}
    for batch, ranking in _in_batches(catalog, profile, queries):
        pumps = ranking.trials.pump[ranking.order]
        ends = np.cumsum(np.bincount(ranking.trials.duty[ranking.order], minlength=len(batch)))
        found.update(zip(batch, np.split(pumps, ends[:-1]), strict=True))
    return [found[position] for position in range(len(queries))]


def _in_batches(
    catalog: Catalog, profile: Profile, queries: Sequence[Query]
) -> Iterator[tuple[list[int], Ranking]]:
    plain = [position for position, query in enumerate(queries) if query.armstrong_part is None]
    size = max(1, _BATCH_CELLS // len(catalog.packed.curves))
    for start in range(0, len(plain), size):
        batch = plain[start : start + size]
        yield batch, rank(catalog, profile, [queries[position] for position in batch])
    for position, query in enumerate(queries):
        if query.armstrong_part is not None:
            yield [position], rank_one(catalog, profile, query)


def _scored(trials: Trials, fits: Mask) -> Ranking:
    values = term_values(trials)
    points = values * term_weights(trials)
    place = _places(trials.duty, fits, points.sum(axis=0))

    # Sorting a product's trials by part number, then score, puts the best step of its highest
    # part number first. Of equal steps the larger stays, so that a lookup shows the full curve.
    product = trials.duty * len(trials.packed.curves) + trials.packed.product[trials.curve]
    by_product = np.lexsort((-trials.curve, place, -trials.pump, ~fits, product))
    kept = by_product[first_of_each(product[by_product])]
    order = kept[np.lexsort((-trials.pump[kept], place[kept]))]
    return Ranking(trials, values, points, fits, place, order)


def _places(duty: Indices, fits: Mask, score: Floats) -> Indices:
    """Number the trials by duty and falling score; scores apart by mere rounding share a number.

    Rounding the scores instead would split a tie that happens to lie on a rounding boundary.
    """
    score = np.where(np.isnan(score), -1e300, score)
    group = 2 * duty + ~fits
    by_score = np.lexsort((-score, group))
    falling = score[by_score]
    new_place = first_of_each(group[by_score])
    new_place[1:] |= falling[:-1] - falling[1:] > NOISE * (1 + np.abs(falling[1:]))
    place = np.empty_like(by_score)
    place[by_score] = np.cumsum(new_place)
    return place


def first_of_each(sorted_keys: Indices) -> Mask:
    first = np.ones(len(sorted_keys), dtype=np.bool_)
    first[1:] = sorted_keys[1:] != sorted_keys[:-1]
    return first
