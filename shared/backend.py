"""The one place that wires settings to a store, its records and the queue."""

from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from shared.engine.errors import InputError
from shared.settings import Settings
from shared.store.base import Store, check_format
from shared.store.cases import CaseBook
from shared.store.releases import Releases

if TYPE_CHECKING:
    from shared.queue import Queue


class Backend:
    """Make it in the process that uses it: a Firestore client does not survive a fork."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.store = open_store(settings)
        self.releases = Releases(self.store)
        self.cases = CaseBook(self.store)

    @cached_property
    def queue(self) -> "Queue":
        from shared.queue import Queue

        return Queue(self.settings.find_broker())


def open_store(settings: Settings) -> Store:
    store: Store
    if settings.store == "firestore":
        from shared.store.firestore import FirestoreStore

        store = FirestoreStore(settings.firestore_project)
    else:
        from shared.store.sqlite import SqliteStore

        store = SqliteStore(make_data_dir(settings) / "pumploop.sqlite3")
    check_format(store)
    return store


def make_data_dir(settings: Settings) -> Path:
    try:
        settings.data_dir.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"cannot use {settings.data_dir} as the data folder: {error.strerror}"
        ) from None
    return settings.data_dir
