"""The embedded store: one SQLite file, shared by every process."""

import sqlite3
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from shared.engine.errors import ConflictError, UnavailableError
from shared.store.base import Document, Entry, check_size

_SCHEMA = """
PRAGMA journal_mode = WAL;
PRAGMA synchronous = FULL;
CREATE TABLE IF NOT EXISTS journal (
    sequence INTEGER PRIMARY KEY, key TEXT NOT NULL UNIQUE, body TEXT NOT NULL);
CREATE TABLE IF NOT EXISTS documents (
    collection TEXT, id TEXT, version INTEGER NOT NULL, body TEXT NOT NULL,
    PRIMARY KEY (collection, id));
CREATE TABLE IF NOT EXISTS blobs (name TEXT PRIMARY KEY, content BLOB NOT NULL);
"""
_ENTRIES_AT_ONCE = 5000


class SqliteStore:
    def __init__(self, path: Path) -> None:
        self._path = path
        self._lock = threading.Lock()
        try:
            self._connection = sqlite3.connect(path, timeout=10, check_same_thread=False)
        except sqlite3.Error as error:
            raise UnavailableError(f"cannot open {path}: {error}") from None
        with self._transaction() as db:
            db.executescript(_SCHEMA)

    @contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        try:
            with self._lock, self._connection:
                yield self._connection
        except sqlite3.Error as error:
            raise UnavailableError(f"the store {self._path.name} failed: {error}") from error

    def append(self, bodies: Mapping[str, str]) -> None:
        for body in bodies.values():
            check_size(body)
        with self._transaction() as db:
            db.executemany(
                "INSERT OR IGNORE INTO journal (key, body) VALUES (?, ?)", bodies.items()
            )

    def entries_after(self, sequence: int) -> Iterator[Entry]:
        while True:
            with self._transaction() as db:
                rows = db.execute(
                    "SELECT * FROM journal WHERE sequence > ? ORDER BY sequence LIMIT ?",
                    (sequence, _ENTRIES_AT_ONCE),
                ).fetchall()
            yield from map(Entry._make, rows)
            if len(rows) < _ENTRIES_AT_ONCE:
                return
            sequence = rows[-1][0]

    def get(self, collection: str, id: str) -> Document | None:
        with self._transaction() as db:
            row = db.execute(
                "SELECT id, version, body FROM documents WHERE collection = ? AND id = ?",
                (collection, id),
            ).fetchone()
        return Document(*row) if row else None

    def put(self, collection: str, id: str, body: str, replacing: int = 0) -> int:
        check_size(body)
        with self._transaction() as db:
            if replacing:
                written = db.execute(
                    "UPDATE documents SET version = version + 1, body = ? "
                    "WHERE collection = ? AND id = ? AND version = ?",
                    (body, collection, id, replacing),
                )
            else:
                written = db.execute(
                    "INSERT OR IGNORE INTO documents VALUES (?, ?, 1, ?)", (collection, id, body)
                )
        if not written.rowcount:
            raise ConflictError(f"{collection}/{id} was changed by someone else")
        return replacing + 1

    def newest(self, collection: str, limit: int, before: str | None = None) -> list[Document]:
        with self._transaction() as db:
            rows = db.execute(
                "SELECT id, version, body FROM documents WHERE collection = ? AND id < ? "
                "ORDER BY id DESC LIMIT ?",
                (collection, before or "\U0010ffff", limit),
            ).fetchall()
        return [Document(*row) for row in rows]

    def delete(self, collection: str, id: str) -> None:
        with self._transaction() as db:
            db.execute("DELETE FROM documents WHERE collection = ? AND id = ?", (collection, id))

    def collections(self) -> list[str]:
        with self._transaction() as db:
            return [name for (name,) in db.execute("SELECT DISTINCT collection FROM documents")]

    def put_blob(self, name: str, content: bytes) -> None:
        with self._transaction() as db:
            db.execute("INSERT OR IGNORE INTO blobs VALUES (?, ?)", (name, content))

    def get_blob(self, name: str) -> bytes | None:
        with self._transaction() as db:
            row = db.execute("SELECT content FROM blobs WHERE name = ?", (name,)).fetchone()
        return row[0] if row else None

    def delete_blob(self, name: str) -> None:
        with self._transaction() as db:
            db.execute("DELETE FROM blobs WHERE name = ?", (name,))

    def blob_names(self) -> list[str]:
        with self._transaction() as db:
            return [name for (name,) in db.execute("SELECT name FROM blobs")]

    def close(self) -> None:
        with self._lock:
            self._connection.close()
