"""The store on Firestore, through firebase-admin.

Every query filters and sorts on one field, which needs no composite index. Bodies are JSON text,
because Firestore refuses an array inside an array. It bills by the document, so the journal is
also kept in pages of a hundred entries for readers that are far behind.
"""

import json
import logging
import os
import random
import threading
import time
import uuid
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any
from urllib.parse import quote, unquote

import firebase_admin
from firebase_admin import credentials, firestore
from google.api_core import exceptions
from google.api_core.retry import Retry
from google.auth.credentials import AnonymousCredentials
from google.auth.exceptions import GoogleAuthError
from google.cloud.firestore_v1 import FieldFilter, base_client

from shared.engine.errors import ConflictError, InputError, UnavailableError
from shared.store.base import LARGEST_BODY, Document, Entry, check_size, numbered

_OWN_COLLECTIONS = {"journal", "journal_keys", "journal_pages", "blobs"}
_PAGE = 100
_FEW_ENTRIES = 20
_APPEND_SECONDS = 15
_BATCH_BYTES = 3_000_000
# The client's own retries would hold a request for a minute; our callers try again sooner.
_CALL: dict[str, Any] = {"timeout": 8.0, "retry": Retry(predicate=lambda _: False)}
_LOST_RACE = (exceptions.AlreadyExists, exceptions.FailedPrecondition, exceptions.Aborted)
_log = logging.getLogger(__name__)


class _Anonymous(credentials.Base):  # type: ignore[misc]
    """For the emulator, so that no credential is ever looked up."""

    def get_credential(self) -> AnonymousCredentials:
        return AnonymousCredentials()  # type: ignore[no-untyped-call]


@contextmanager
def _reaching_firestore() -> Iterator[None]:
    try:
        yield
    except (exceptions.GoogleAPIError, GoogleAuthError) as error:
        raise UnavailableError(f"Firestore did not answer: {error}") from error


def _reconnect_promptly() -> None:
    """After a long outage gRPC waits up to two minutes. The client has no setting for that."""
    option = ("grpc.max_reconnect_backoff_ms", 3000)
    for name in ("_DEFAULT_CHANNEL_OPTIONS", "_GRPC_MSG_SIZE_OPTIONS"):
        options = getattr(base_client, name, [])
        if option not in options:
            options.append(option)


def _safe(id: str) -> str:
    """Firestore forbids '/', and ids such as '..' and '__x__'."""
    return "id-" + quote(id, safe="")


class FirestoreStore:
    def __init__(self, project: str | None) -> None:
        emulated = bool(os.environ.get("FIRESTORE_EMULATOR_HOST"))
        if not emulated:
            # Compose can only blank a variable, and the client would take a blank for a host.
            os.environ.pop("FIRESTORE_EMULATOR_HOST", None)
        _reconnect_promptly()
        if project is None and not emulated:
            raise InputError("set PUMPLOOP_FIRESTORE_PROJECT, or FIRESTORE_EMULATOR_HOST")
        self._app = firebase_admin.initialize_app(
            _Anonymous() if emulated else None,
            {"projectId": project or "demo-pumploop"},
            name=uuid.uuid4().hex,
        )
        with _reaching_firestore():
            self._db = firestore.client(self._app)
        self._journal = self._db.collection("journal")
        self._pages = self._db.collection("journal_pages")
        self._appending = threading.Lock()

    def append(self, bodies: Mapping[str, str]) -> None:
        for body in bodies.values():
            check_size(body)
        batch: dict[str, str] = {}
        size = 0
        for key, body in bodies.items():
            batch[key] = body
            size += len(body.encode())
            if len(batch) == _PAGE or size > _BATCH_BYTES:
                self._append_batch(batch)
                batch, size = {}, 0
        if batch:
            self._append_batch(batch)

    def _append_batch(self, bodies: Mapping[str, str]) -> None:
        """Entries and their keys are created in one write, which fails if either is taken."""
        keys = {key: self._db.collection("journal_keys").document(_safe(key)) for key in bodies}
        deadline = time.monotonic() + _APPEND_SECONDS
        with self._appending, _reaching_firestore():
            while time.monotonic() < deadline:
                taken = {s.id for s in self._db.get_all(list(keys.values()), **_CALL) if s.exists}
                new = [key for key in bodies if keys[key].id not in taken]
                if not new:
                    return
                newest = self._journal.order_by("sequence", direction="DESCENDING").limit(1)
                last = next((found.get("sequence") for found in newest.get(**_CALL)), 0)
                write = self._db.batch()
                for sequence, key in enumerate(new, start=last + 1):
                    entry = Entry(sequence, key, bodies[key])._asdict()
                    write.create(self._journal.document(numbered(sequence)), entry)
                    write.create(keys[key], {"sequence": sequence})
                try:
                    write.commit(**_CALL)
                except _LOST_RACE:
                    time.sleep(random.uniform(0, 0.05))
                    continue
                if (last + len(new)) // _PAGE > last // _PAGE:
                    self._seal_page(last // _PAGE * _PAGE)
                return
        raise UnavailableError("Firestore is too busy; try again")

    def _seal_page(self, after: int) -> None:
        """A page is only a cheaper copy. Without it, readers read the entries themselves."""
        try:
            content = zlib.compress(json.dumps(self._entries(after, _PAGE)).encode())
            if len(content) <= LARGEST_BODY:
                page = {"after": after, "last": after + _PAGE, "content": content}
                self._pages.document(numbered(after)).set(page, **_CALL)
        except exceptions.GoogleAPIError as error:
            _log.warning("The journal page after entry %d was not written: %s", after, error)

    def _entries(self, after: int, limit: int) -> list[Entry]:
        found = self._above(self._journal, "sequence", after, limit)
        return [Entry(**snapshot.to_dict()) for snapshot in found]

    def _above(self, collection: Any, field: str, value: int, limit: int) -> list[Any]:
        query = collection.where(filter=FieldFilter(field, ">", value)).order_by(field)
        return list(query.limit(limit).get(**_CALL))

    def entries_after(self, sequence: int) -> Iterator[Entry]:
        with _reaching_firestore():
            entries = self._entries(sequence, _FEW_ENTRIES)
            yield from entries
            behind = len(entries) == _FEW_ENTRIES
            while behind:
                sequence, entries = entries[-1].sequence, []
                for page in self._above(self._pages, "last", sequence, 25):
                    if page.get("after") > sequence + len(entries):
                        break
                    rows = json.loads(zlib.decompress(page.get("content")))
                    entries += [Entry(*row) for row in rows if row[0] > sequence]
                if not entries:
                    entries = self._entries(sequence, _PAGE)
                    behind = len(entries) == _PAGE
                yield from entries

    def get(self, collection: str, id: str) -> Document | None:
        with _reaching_firestore():
            snapshot = self._db.collection(collection).document(_safe(id)).get(**_CALL)
        return Document(**snapshot.to_dict()) if snapshot.exists else None

    def put(self, collection: str, id: str, body: str, replacing: int = 0) -> int:
        check_size(body)
        reference = self._db.collection(collection).document(_safe(id))
        fields = Document(id, replacing + 1, body)._asdict()
        conflict = ConflictError(f"{collection}/{id} was changed by someone else")
        with _reaching_firestore():
            try:
                if replacing:
                    current = reference.get(**_CALL)
                    if not current.exists or current.get("version") != replacing:
                        raise conflict
                    unchanged = self._db.write_option(last_update_time=current.update_time)
                    reference.update(fields, option=unchanged, **_CALL)
                else:
                    reference.create(fields, **_CALL)
            except _LOST_RACE:
                raise conflict from None
        return replacing + 1

    def newest(self, collection: str, limit: int, before: str | None = None) -> list[Document]:
        query = self._db.collection(collection)
        if before is not None:
            query = query.where(filter=FieldFilter("id", "<", before))
        with _reaching_firestore():
            found = query.order_by("id", direction="DESCENDING").limit(limit).get(**_CALL)
        return [Document(**snapshot.to_dict()) for snapshot in found]

    def delete(self, collection: str, id: str) -> None:
        with _reaching_firestore():
            self._db.collection(collection).document(_safe(id)).delete(**_CALL)

    def collections(self) -> list[str]:
        with _reaching_firestore():
            names = [collection.id for collection in self._db.collections(**_CALL)]
        return [name for name in names if name not in _OWN_COLLECTIONS]

    def _piece(self, name: str, number: int) -> Any:
        return self._db.collection("blobs").document(f"{_safe(name)}-{number}")

    def put_blob(self, name: str, content: bytes) -> None:
        """The first piece is written last, so a blob that can be found is whole."""
        starts = range(0, len(content) or 1, LARGEST_BODY)
        with _reaching_firestore():
            for number, start in reversed(list(enumerate(starts))):
                piece = {"pieces": len(starts), "content": content[start : start + LARGEST_BODY]}
                self._piece(name, number).set(piece, **_CALL)

    def get_blob(self, name: str) -> bytes | None:
        with _reaching_firestore():
            first = self._piece(name, 0).get(**_CALL)
            if not first.exists:
                return None
            rest = (self._piece(name, n).get(**_CALL) for n in range(1, first.get("pieces")))
            return b"".join(piece.get("content") for piece in (first, *rest))

    def delete_blob(self, name: str) -> None:
        with _reaching_firestore():
            first = self._piece(name, 0).get(["pieces"], **_CALL)
            for number in range(first.get("pieces") if first.exists else 0):
                self._piece(name, number).delete(**_CALL)

    def blob_names(self) -> list[str]:
        with _reaching_firestore():
            ids = [
                p.id for p in self._db.collection("blobs").list_documents(page_size=300, **_CALL)
            ]
        return [unquote(id[len("id-") : -len("-0")]) for id in ids if id.endswith("-0")]

    def close(self) -> None:
        self._db.close()
        firebase_admin.delete_app(self._app)
