"""`pumploop replay`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Exit, Option, Typer

from services.cli import options
from services.cli.options import given, reads_files
from services.cli.output import say, show, show_table
from services.cli.sources import working_release
from shared.engine import InputError
from shared.engine.pump_data import MODELLED
from shared.tables import ReadOptions

if TYPE_CHECKING:
    from services.regression.report import Run

app = Typer()


@app.command("replay")
@reads_files
def replay_command(
    reading: ReadOptions,
    cases: Annotated[Path, Option(metavar="FILE", help="Duties, each with its correct_part.")],
    catalogs: options.Catalogs = None,
    profile: options.ProfileName = None,
    units: options.Units = None,
    data_dir: options.DataDir = None,
    as_json: options.Json = False,
) -> None:
    """Check that each case's correct part ranks first. Exits 1 if any does not."""
    from services.regression.case_files import replay_rows
    from shared.catalog.duty_files import CASES, read_duties

    release, profile = working_release(catalogs, data_dir, profile, reading)
    duties = read_duties(cases, CASES, given(units=units, profile=profile), reading)
    run = replay_rows(release, duties.rows)
    for message in [*duties.notes, *(f"{e.case_id}: {e.error}" for e in run.errors)]:
        say(f"{cases.name}: {message}")
    if release.catalog.modelled:
        say(MODELLED)
    if as_json:
        print(run.model_dump_json(indent=2))
    else:
        _show_run(run)
    if run.broken == run.cases:
        raise InputError(f"no row of {cases.name} could be used")
    if run.passing < run.cases:
        raise Exit(1)


def _show_run(run: "Run") -> None:
    if run.failures:
        rows = (
            [f.case_id, f.correct_part or "none", next(iter(f.ranking), "none"), f.reason or ""]
            for f in run.failures
        )
        show_table(["Case", "Correct part", "Ranked first", "Why"], rows)
    broken = f", {run.broken} could not be replayed" if run.broken else ""
    show(f"{run.passing} of {run.cases} cases pass{broken}.")
