"""Stored runs. A run's outcomes are kept in shards named for their content.

Runs that agree on a thousand neighbouring cases share that shard, so one more case costs one
small blob and not a copy of every outcome.
"""

import hashlib
import json
import threading
import zlib
from collections.abc import Sequence
from datetime import datetime

from pydantic import Field

from services.regression.outcomes import Outcome
from services.regression.report import RunSummary, Trigger
from shared.engine.errors import ConflictError, NotFoundError
from shared.store.base import Document, Store, numbered
from shared.store.cases import CaseState

SHARD_CASES = 1000
_CACHED_SHARDS = 320


class RunRecord(RunSummary):
    sequence: int = 0
    """The last journal entry that the run took in."""
    shards: list[str] = []
    announcement: str | None = None
    """For the webhook."""
    attempts: int = 0
    alive_at: datetime | None = None
    version: int = Field(0, exclude=True)

    @property
    def has_ended(self) -> bool:
        return self.status in ("done", "failed")


def _record(document: Document) -> RunRecord:
    record = RunRecord.model_validate_json(document.body)
    record.version = document.version
    return record


class RunLog:
    """Runs are numbered and end in order. At most one is running, and at most one queued."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._shards: dict[str, list[Outcome]] = {}
        self._lock = threading.Lock()
        self._known_shards: set[str] = set()

    def newest(self, limit: int, before: int | None = None) -> list[RunRecord]:
        below = None if before is None else numbered(before)
        return [_record(document) for document in self._store.newest("runs", limit, below)]

    def get(self, run_id: str) -> RunRecord:
        is_number = run_id.isascii() and run_id.isdigit() and len(run_id) <= 12
        document = self._store.get("runs", numbered(int(run_id))) if is_number else None
        if document is None:
            raise NotFoundError(f"there is no run {run_id}")
        return _record(document)

    def last_done(self) -> RunRecord | None:
        before = None
        while runs := self.newest(3 if before is None else 50, before):
            if done := next((run for run in runs if run.status == "done"), None):
                return done
            before = int(runs[-1].id)
        return None

    def request(self, trigger: Trigger) -> RunRecord:
        """Queue a run, or join the one that is queued: it has yet to look at the cases."""
        while True:
            last = next(iter(self.newest(1)), None)
            if last and last.status == "queued":
                return last
            try:
                return self.queue_after(last, trigger)
            except ConflictError:
                continue

    def queue_after(self, last: RunRecord | None, trigger: Trigger) -> RunRecord:
        """Raises `ConflictError` if `last` is no longer the newest run."""
        number = int(last.id) + 1 if last else 1
        return self.save(RunRecord(id=str(number), status="queued", trigger=trigger))

    def save(self, run: RunRecord, **changes: object) -> RunRecord:
        """Raises `ConflictError` if another worker has written the run since it was read."""
        run = run.model_copy(update=changes)
        body = run.model_dump_json()
        run.version = self._store.put("runs", numbered(int(run.id)), body, run.version)
        return run

    def reuse_shards_of(self, run: RunRecord | None) -> None:
        """Skip writing the shards that this run has already stored."""
        self._known_shards = set(run.shards if run else ())

    def save_shard(self, outcomes: Sequence[Outcome]) -> str:
        content = json.dumps(outcomes, separators=(",", ":")).encode()
        name = f"outcomes-{hashlib.sha256(content).hexdigest()[:20]}"
        if name not in self._known_shards:
            self._store.put_blob(name, zlib.compress(content))
        return name

    def shard(self, name: str) -> list[Outcome]:
        with self._lock:
            outcomes = self._shards.pop(name, None)
            if outcomes is None:
                stored = self._store.get_blob(name)
                if stored is None:
                    raise NotFoundError("the outcomes of this run are no longer stored")
                outcomes = [Outcome(*row) for row in json.loads(zlib.decompress(stored))]
            self._shards[name] = outcomes
            if len(self._shards) > _CACHED_SHARDS:
                del self._shards[next(iter(self._shards))]
            return outcomes

    def outcome_of(self, run: RunRecord, state: CaseState) -> Outcome | None:
        """None if the case came after the run, or was withdrawn then."""
        names = run.shards[(state.number - 1) // SHARD_CASES :][:1]
        found = (o for name in names for o in self.shard(name) if o.case_id == state.case.id)
        return next(found, None)

    def outcomes(self, run: RunRecord) -> list[Outcome]:
        return [outcome for name in run.shards for outcome in self.shard(name)]
