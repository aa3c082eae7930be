"""Load one or more files as a catalogue."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

from shared.catalog.grouping import CatalogRows
from shared.catalog.layout import CATALOG
from shared.catalog.problems import Problem
from shared.engine.catalog import Catalog
from shared.engine.errors import InputError
from shared.engine.pump import Pump
from shared.tables.options import ReadOptions
from shared.tables.reading import read_table
from shared.text import read_bytes


@dataclass(frozen=True)
class LoadedCatalog:
    catalog: Catalog
    problems: list[Problem]
    notes: list[str]
    """What was concluded about the files, such as their units."""


def load_catalog(*paths: Path | str, options: ReadOptions | None = None) -> LoadedCatalog:
    """Load all that is sound, and list the rest. Raises `InputError` for an unusable file."""
    files = ((Path(path).name, read_bytes(Path(path))) for path in paths)
    return catalog_from(files, options or ReadOptions())


def catalog_from(files: Iterable[tuple[str, bytes]], options: ReadOptions) -> LoadedCatalog:
    """From names and contents. A part that is in two files is taken from the later one."""
    pumps: dict[str, Pump] = {}
    problems: list[Problem] = []
    notes: list[str] = []
    for name, content in files:
        try:
            table = read_table(content, [CATALOG], options)
            rows = CatalogRows(table)
            loaded = list(rows.pumps())
            if not loaded:
                raise InputError(f"no pump could be read. The first fault: {rows.problems[0]}")
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
        found = sorted(rows.problems, key=lambda problem: problem.row or 0)
        found += [
            Problem("repeated_part", "it replaces that part of an earlier file", None, part, None)
            for pump in loaded
            if (part := pump.part_number) in pumps
        ]
        pumps |= {pump.part_number: pump for pump in loaded}
        problems += [replace(problem, file=name) for problem in found]
        notes += [f"{name}: {note}" for note in table.notes]
    return LoadedCatalog(Catalog(pumps.values()), problems, notes)
