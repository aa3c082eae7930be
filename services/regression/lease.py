"""Work belongs to a worker only for as long as that worker keeps saying it is alive."""

import contextlib
import threading
from collections.abc import Callable, Iterator
from datetime import datetime, timedelta

from shared.engine.errors import ConflictError, UnavailableError
from shared.store.records import now

LEASE = timedelta(seconds=12)
"""Work that has been silent this long has lost its worker, and is taken over."""
MOST_ATTEMPTS = 3


def is_held(alive_at: datetime | None) -> bool:
    return alive_at is not None and now() - alive_at < LEASE


@contextlib.contextmanager
def renewing(renew: Callable[[], None], every_seconds: float) -> Iterator[None]:
    stop = threading.Event()

    def keep_renewing() -> None:
        while not stop.wait(every_seconds):
            with contextlib.suppress(UnavailableError, ConflictError):
                renew()

    thread = threading.Thread(target=keep_renewing, name="renew-lease", daemon=True)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()
