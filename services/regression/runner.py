"""Carry runs from queued to an end. Safe to call at any time, twice, and from many workers."""

import contextlib
import logging
import threading
from collections.abc import Iterator
from datetime import timedelta
from typing import Any

from services.regression import webhook
from services.regression.outcomes import Outcome
from services.regression.replay import engine_version, replay
from services.regression.report import Trigger, tally
from services.regression.run_log import SHARD_CASES, RunLog, RunRecord
from shared.backend import Backend
from shared.engine.errors import ConflictError, UnavailableError
from shared.store.cases import Snapshot
from shared.store.records import now

LEASE = timedelta(seconds=12)
"""A running run that has been silent this long has lost its worker, and is taken over."""
MOST_ATTEMPTS = 3
_log = logging.getLogger(__name__)


def what_changed(last: RunRecord | None, release: str, sequence: int) -> Trigger | None:
    """Why the last run no longer describes the store, if it does not."""
    if last is None or last.release != release:
        return "release"
    return "cases" if last.sequence < sequence else None


class Runner:
    def __init__(self, backend: Backend) -> None:
        self._backend = backend
        self._runs = RunLog(backend.store)
        # Checked once, or two workers on different code would re-run each other for ever.
        self._engine_checked = False

    def work(self) -> None:
        """Do every run that is due. A lost race means that another worker has it."""
        with contextlib.suppress(ConflictError):
            while (release := self._backend.releases.active_id()) and (run := self._due(release)):
                self._carry_out(run)

    def _due(self, release: str) -> RunRecord | None:
        recent = self._runs.newest(2)
        for run in reversed(recent):
            if run.webhook == "due":
                self._announce(run)
            if not run.has_ended:
                is_held = run.alive_at is not None and now() - run.alive_at < LEASE
                return None if is_held else run
        last = recent[0] if recent else None
        trigger = what_changed(last, release, self._backend.cases.snapshot().sequence)
        if last and not self._engine_checked and last.engine != engine_version():
            trigger = "engine"
        queued = self._runs.queue_after(last, trigger) if trigger else None
        self._engine_checked = True
        return queued

    def _announce(self, run: RunRecord) -> None:
        """Claimed before it is sent, so that two workers never both send it."""
        if url := self._backend.settings.webhook_url:
            run = self._runs.save(run, webhook="sending")
            self._runs.save(run, webhook=webhook.deliver(str(url), run.announcement or ""))

    def _carry_out(self, run: RunRecord) -> None:
        # Claimed before the store is read, so whoever joined the queued run is included in it.
        run = self._runs.save(run, status="running", alive_at=now(), attempts=run.attempts + 1)
        with self._holding(run) as held:
            snapshot = self._backend.cases.snapshot()
            release = self._backend.releases.active_id() or ""
            ending = self._ending(run, release, snapshot)
        run = self._runs.save(
            held[0],
            release=release,
            engine=engine_version(),
            sequence=snapshot.sequence,
            finished_at=now(),
            **ending,
        )
        _log.info("Run %s %s: %d of %d cases pass", run.id, run.status, run.passing, run.cases)

    def _ending(self, run: RunRecord, release_id: str, snapshot: Snapshot) -> dict[str, Any]:
        if run.attempts > MOST_ATTEMPTS:
            return {"status": "failed", "error": f"it was cut off {MOST_ATTEMPTS} times"}
        try:
            return {"status": "done", **self._replay(run, release_id, snapshot)}
        except UnavailableError:
            raise
        except Exception as error:
            _log.exception("Run %s failed", run.id)
            return {"status": "failed", "error": str(error)[:1000] or repr(error)}

    def _replay(self, run: RunRecord, release_id: str, snapshot: Snapshot) -> dict[str, Any]:
        release = self._backend.releases.get(release_id)
        previous = self._runs.last_done()
        self._runs.reuse_shards_of(previous)
        outcomes: list[Outcome] = []
        shards = []
        for start in range(0, len(snapshot.cases), SHARD_CASES):
            block = snapshot.cases[start : start + SHARD_CASES]
            replayed = replay(release, [state for state in block if state.review != "withdrawn"])
            shards.append(self._runs.save_shard(replayed))
            outcomes += replayed
        if snapshot.unreadable:
            unreadable = [
                Outcome(key, None, None, (), None, f"it cannot be read: {cause}")
                for key, cause in snapshot.unreadable.items()
            ]
            shards.append(self._runs.save_shard(unreadable))
            outcomes += unreadable
        figures = {"shards": shards, **tally(snapshot.cases, outcomes)}
        settings = self._backend.settings
        if settings.webhook_url and figures["flags"].get("regressed"):
            known = self._runs.outcomes(previous) if previous else []
            if new := webhook.newly_regressed(known, outcomes):
                text = webhook.message(run.id, release_id, new, settings)
                figures |= {"webhook": "due", "announcement": text}
        return figures

    @contextlib.contextmanager
    def _holding(self, run: RunRecord) -> Iterator[list[RunRecord]]:
        """Renew the lease from a thread. The list holds the run as it was last written."""
        held, stop = [run], threading.Event()

        def renew() -> None:
            while not stop.wait(LEASE.total_seconds() / 4):
                with contextlib.suppress(UnavailableError, ConflictError):
                    held[0] = self._runs.save(held[0], alive_at=now())

        thread = threading.Thread(target=renew, name="renew-lease", daemon=True)
        thread.start()
        try:
            yield held
        finally:
            stop.set()
            thread.join()
