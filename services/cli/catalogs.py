"""`pumploop catalog …`."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

from typer import Argument, Option, Typer

from services.cli import options
from services.cli.options import reads_files
from services.cli.output import show
from services.cli.releases import publish
from services.cli.sources import load_and_report, open_backend
from shared.catalog import load_catalog
from shared.engine import Release
from shared.profiles import builtin_profiles
from shared.tables import ReadOptions

app = Typer(help="Check and import catalogues.", no_args_is_help=True)
Files = Annotated[list[Path], Argument(metavar="FILE...", help="Catalogue files.")]


@app.command("check")
@reads_files
def check_command(reading: ReadOptions, files: Files, as_json: options.Json = False) -> None:
    """Read a catalogue and list its problems. Nothing is stored."""
    loaded = load_catalog(*files, options=reading)
    catalog = loaded.catalog
    counts = {
        "pumps": len(catalog.pumps),
        "curves": catalog.curve_count,
        "points": catalog.point_count,
    }
    if as_json:
        problems = [asdict(problem) for problem in loaded.problems]
        report = counts | {"problems": problems, "notes": loaded.notes, "catalog": catalog.id}
        print(json.dumps(report, indent=2))
        return
    for line in [*loaded.notes, *loaded.problems]:
        show(str(line))
    counts["problems"] = len(loaded.problems)
    show(", ".join(f"{n:,} {name[:-1] if n == 1 else name}" for name, n in counts.items()) + ".")


@app.command("import")
@reads_files
def import_command(
    reading: ReadOptions,
    files: Files,
    activate: Annotated[bool, Option("--activate", help="Put it live at once.")] = False,
    reason: Annotated[str | None, Option(help="Why it goes live.")] = None,
    by: options.By = None,
    data_dir: options.DataDir = None,
    as_json: options.Json = False,
) -> None:
    """Store a catalogue as a candidate release, with the active release's profiles.

    The first release of an empty data folder goes live at once.
    """
    catalog = load_and_report(files, reading).catalog
    backend = open_backend(data_dir)
    active = backend.releases.active_id()
    profiles = [*builtin_profiles(), *(backend.releases.record(active).profiles if active else ())]
    note = f"Imported {', '.join(file.name for file in files)}"
    going_live = (reason or note) if activate or not active else None
    publish(backend, Release(catalog, profiles), by, note, going_live, as_json)
