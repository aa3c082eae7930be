"""Replay a case file, with no store or queue."""

from collections.abc import Sequence

from services.regression.outcomes import Outcome
from services.regression.replay import engine_version, replay
from services.regression.report import Run, RunSummary, tally
from shared.catalog.duty_files import NO_PUMP, DutyRow
from shared.engine import Query, Release
from shared.engine.ranking import rank_one
from shared.engine.standing import Standings
from shared.store.cases import CaseState
from shared.store.records import Case, now


def _case_id(row: DutyRow) -> str:
    return f"row-{row.row}"


def _state(row: DutyRow, query: Query, release: Release) -> CaseState:
    part = row.labels["correct_part"]
    case = Case(
        id=_case_id(row),
        query=query,
        verdict="no",
        correct_part=None if part.casefold() == NO_PUMP else part,
        shown=(),
        release=release.id,
        tester=row.labels.get("tester", ""),
        note=row.labels.get("note", ""),
    )
    return CaseState.of(case, row.row)


def replay_rows(release: Release, rows: Sequence[DutyRow]) -> Run:
    """A file holds no baselines, so the run has failures and errors but no changes."""
    started = now()
    cases = {_case_id(row): _state(row, row.query, release) for row in rows if row.query}
    replayed = {o.case_id: o._replace(baseline=None) for o in replay(release, [*cases.values()])}
    outcomes = [
        replayed.get(_case_id(row)) or Outcome(_case_id(row), None, None, (), None, row.error)
        for row in rows
    ]
    summary = RunSummary(
        id="offline",
        status="done",
        trigger="request",
        requested_at=started,
        finished_at=now(),
        release=release.id,
        engine=engine_version(),
        **tally(cases.values(), outcomes),
    )
    run = Run.of(summary, outcomes)
    for failure in run.failures:
        failure.reason = why_failing(release, cases[failure.case_id])
    return run


def why_failing(release: Release, state: CaseState) -> str:
    query = state.case.query
    ranking = rank_one(release.catalog, release.profile(query.profile), query)
    if state.correct_part is None:
        return f"No pump should fit, and {len(ranking.order)} do."
    return Standings(release.catalog, query, ranking).of_part(state.correct_part).reason
