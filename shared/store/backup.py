"""Everything in a store as one zip file, which either kind of store can be restored from."""

import contextlib
import json
import tempfile
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from datetime import datetime
from itertools import islice
from pathlib import Path

from pydantic import BaseModel, TypeAdapter

from shared.engine.errors import ConflictError, InputError
from shared.store.base import FORMAT_VERSION, Store, all_documents, refuse_newer
from shared.store.records import now

_RESTORING = ("meta", "restoring")
_NOT_COPIED = {("meta", "format"), _RESTORING}
_ENTRY = TypeAdapter(tuple[str, str])
_DOCUMENT = TypeAdapter(tuple[str, str, str])


class Manifest(BaseModel):
    format: int
    at: datetime
    entries: int
    documents: int
    blobs: list[str]


def back_up(store: Store, path: Path) -> Manifest:
    """Safe while the system runs: whatever a record refers to is read after that record.

    `path` is replaced only by a whole backup.
    """
    try:
        with tempfile.TemporaryDirectory(dir=path.parent) as folder:
            draft = Path(folder) / "backup.zip"
            draft.touch(mode=0o600)
            with zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED) as archive:
                manifest = _fill(archive, store)
            draft.replace(path)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    return manifest


def _fill(archive: zipfile.ZipFile, store: Store) -> Manifest:
    def write_lines(name: str, rows: Iterable[object]) -> int:
        with archive.open(name, "w", force_zip64=True) as member:
            return sum(bool(member.write(f"{json.dumps(row)}\n".encode())) for row in rows)

    collections = sorted(store.collections(), key=lambda name: name not in ("activations", "runs"))
    documents = write_lines(
        "documents.jsonl",
        (
            (collection, document.id, document.body)
            for collection in collections
            for document in all_documents(store, collection)
            if (collection, document.id) not in _NOT_COPIED
        ),
    )
    entries = write_lines("journal.jsonl", ((e.key, e.body) for e in store.entries_after(0)))
    blobs = []
    for name in store.blob_names():
        if (content := store.get_blob(name)) is not None:
            archive.writestr(f"blobs/{name}", content)
            blobs.append(name)
    manifest = Manifest(
        format=FORMAT_VERSION, at=now(), entries=entries, documents=documents, blobs=blobs
    )
    archive.writestr("manifest.json", manifest.model_dump_json(indent=2))
    return manifest


def restore(store: Store, path: Path) -> Manifest:
    """Into an empty store only. One that was cut off is finished by restoring the same file."""
    try:
        with zipfile.ZipFile(path) as archive:
            manifest = _checked(archive)
            _claim(store, manifest)
            _pour(archive, manifest, store)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror or error}") from None
    except (zipfile.BadZipFile, zlib.error, EOFError, LookupError, RuntimeError, ValueError):
        raise InputError(f"{path.name} is not a whole pumploop backup") from None
    store.delete(*_RESTORING)
    return manifest


def _lines(archive: zipfile.ZipFile, name: str) -> Iterator[bytes]:
    with archive.open(name) as member:
        yield from member


def _checked(archive: zipfile.ZipFile) -> Manifest:
    """Read all of it before anything is written."""
    fields = TypeAdapter(dict[str, object]).validate_json(archive.read("manifest.json"))
    refuse_newer(TypeAdapter(int).validate_python(fields["format"]))
    manifest = Manifest.model_validate(fields)
    entries = sum(1 for _ in map(_ENTRY.validate_json, _lines(archive, "journal.jsonl")))
    documents = sum(1 for _ in map(_DOCUMENT.validate_json, _lines(archive, "documents.jsonl")))
    for name in manifest.blobs:
        archive.read(f"blobs/{name}")
    if (entries, documents) != (manifest.entries, manifest.documents):
        raise ValueError("records are missing")
    return manifest


def _claim(store: Store, manifest: Manifest) -> None:
    marker, mark = store.get(*_RESTORING), json.dumps(manifest.at.isoformat())
    if marker and marker.body == mark:
        return
    held = [store.newest("releases", 1), store.get("meta", "keys"), marker]
    if any(held) or next(store.entries_after(0), None):
        raise InputError("this store already holds data; restore only into an empty one")
    store.put(*_RESTORING, mark)


def _pour(archive: zipfile.ZipFile, manifest: Manifest, store: Store) -> None:
    for name in manifest.blobs:
        store.put_blob(name, archive.read(f"blobs/{name}"))
    entries = map(_ENTRY.validate_json, _lines(archive, "journal.jsonl"))
    while batch := dict(islice(entries, 5000)):
        store.append(batch)
    # Activations go last: a running service starts work as soon as it sees one.
    documents = map(_DOCUMENT.validate_json, _lines(archive, "documents.jsonl"))
    for collection, id, body in sorted(documents, key=lambda row: row[0] == "activations"):
        with contextlib.suppress(ConflictError):
            store.put(collection, id, body)
