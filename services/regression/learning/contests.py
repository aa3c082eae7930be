"""For each duty, the trials that weights choose between. Gates do not depend on weights."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from services.regression.learning.weights import Weights
from shared.engine import Catalog, Query
from shared.engine.ranking import Ranking, first_of_each, in_batches
from shared.engine.units import NOISE, Floats, Indices, Mask

NO_ANSWER = -1


@dataclass(frozen=True)
class Contests:
    """One row a trial. A contest's rows stand together, in the order of today's ranking."""

    merits: Floats
    """Rows × slots; see `Weights.merits`."""
    pump: Indices
    lengths: Indices
    """Rows in each contest; never 0."""
    position: Indices
    """Which of the caller's queries each contest is."""
    answer: Indices
    """The pump that should win each contest."""
    entrants: Indices
    """How many pumps fit each contest's duty."""

    def __len__(self) -> int:
        return len(self.lengths)

    @cached_property
    def starts(self) -> Indices:
        return np.cumsum(self.lengths) - self.lengths

    @cached_property
    def contest(self) -> Indices:
        """Of each row."""
        return np.repeat(np.arange(len(self)), self.lengths)

    @cached_property
    def own(self) -> Mask:
        """The rows of the pump that should win."""
        return np.asarray(self.pump == self.answer[self.contest])

    @cached_property
    def spreads(self) -> Floats:
        """How much each slot's merit varies within a duty; 0 if it never tells two pumps apart."""
        means = np.add.reduceat(self.merits, self.starts) / self.lengths[:, np.newaxis]
        spreads = np.sqrt(np.mean((self.merits - means[self.contest]) ** 2, axis=0))
        return np.where(spreads > NOISE * (1 + np.abs(means).max(axis=0)), spreads, 0.0)

    def winners(self, sizes: Floats) -> Indices:
        """The pump that scores highest in each contest. A tie keeps today's order."""
        scores = self.merits @ sizes
        best = np.flatnonzero(scores == np.maximum.reduceat(scores, self.starts)[self.contest])
        return self.pump[best[first_of_each(self.contest[best])]]

    def only(self, contests: Mask) -> Self:
        return self.only_rows(contests[self.contest])

    def only_rows(self, rows: Mask) -> Self:
        lengths = np.bincount(self.contest[rows], minlength=len(self))
        left = lengths > 0
        return type(self)(
            self.merits[rows],
            self.pump[rows],
            lengths[left],
            self.position[left],
            self.answer[left],
            self.entrants[left],
        )

    def shortlisted(self, probes: Floats, most: int) -> Self:
        """Keep the answer's rows, and the `most` that come nearest to winning under any probe.

        `probes` is slots × sets of sizes.
        """
        if self.lengths.max(initial=0) <= most:
            return self
        scores = self.merits @ probes
        behind = (np.maximum.reduceat(scores, self.starts)[self.contest] - scores).min(axis=1)
        nearest = np.lexsort((behind, self.contest))
        kept = self.own.copy()
        kept[nearest[np.arange(len(nearest)) - self.starts[self.contest] < most]] = True
        return self.only_rows(kept)

    @classmethod
    def joined(cls, parts: Sequence[Self], slots: int) -> Self:
        def of_all(field: str) -> Indices:
            return np.concatenate([np.zeros(0, np.intp), *(getattr(p, field) for p in parts)])

        merits = np.concatenate([np.zeros((0, slots)), *(part.merits for part in parts)])
        return cls(merits, *map(of_all, ("pump", "lengths", "position", "answer", "entrants")))


def contest_batches(
    catalog: Catalog, weights: Weights, queries: Sequence[Query], answers: Sequence[int] | None
) -> Iterator[Contests]:
    """The duties with two or more scored pumps, the answer among them if there are answers."""
    wanted = np.full(len(queries), NO_ANSWER) if answers is None else np.array(answers, np.intp)
    for batch, ranking in in_batches(catalog, weights.profile, queries):
        rows = _rows_in_play(ranking, len(catalog.pumps))
        duty, pump = ranking.trials.duty[rows], ranking.trials.pump[rows]
        present, lengths = np.unique(duty, return_counts=True)
        entrants = np.bincount(duty[first_of_each(duty * len(catalog.pumps) + pump)])[present]
        position = np.array(batch, np.intp)[present]
        merits = weights.merits(ranking, rows)
        found = Contests(merits, pump, lengths, position, wanted[position], entrants)
        answered = np.bincount(found.contest[found.own], minlength=len(found)) > 0
        found = found.only((entrants > 1) & (answered | (answers is None)))
        if len(found):
            yield found


def contests_of(
    catalog: Catalog, weights: Weights, queries: Sequence[Query], answers: Sequence[int] | None
) -> Contests:
    batches = list(contest_batches(catalog, weights, queries, answers))
    return Contests.joined(batches, len(weights.terms))


def _rows_in_play(ranking: Ranking, pumps: int) -> Indices:
    """Every scored trial of the pumps that stand for their product, by rank and then by score."""
    trials = ranking.trials
    if not len(ranking.order):
        return ranking.order
    entry = trials.duty * pumps + trials.pump
    by_entry = np.argsort(entry[ranking.order])
    listed = entry[ranking.order][by_entry]
    at = np.minimum(np.searchsorted(listed, entry), len(listed) - 1)
    # In an Armstrong lookup, the pumps that fail a gate compete only when none passes.
    in_play = (listed[at] == entry) & (ranking.fits == ranking.fits.any())
    rows = np.flatnonzero(in_play & np.isfinite(ranking.values).all(axis=0))
    return rows[np.lexsort((ranking.place[rows], by_entry[at[rows]]))]
