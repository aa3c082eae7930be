"""The `pumploop` command. Heavy libraries are imported by the command that needs them."""

import gc
import io
import sys

import typer

from services.cli import (
    backups,
    cases,
    catalogs,
    keys,
    releases,
    replaying,
    select,
    selecting,
    serving,
    tuning,
)
from services.cli.output import say
from shared.engine.errors import PumploopError, UnavailableError

BAD_INPUT = 2
UNAVAILABLE = 3

app = typer.Typer(
    help="Select pumps, and turn every correction into a regression test.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
for commands in (serving, select, selecting, replaying, tuning):
    app.add_typer(commands.app)
app.add_typer(backups.app)
app.add_typer(keys.app, name="key")
app.add_typer(cases.app, name="cases")
app.add_typer(catalogs.app, name="catalog")
app.add_typer(releases.app, name="release")
app.add_typer(releases.profiles_app, name="profile")


def main() -> None:
    # What the imports made lives until exit. Sweeping it again is a tenth of a quick command.
    gc.freeze()
    if isinstance(sys.stdout, io.TextIOWrapper):
        # JSON is UTF-8, whatever the locale says.
        sys.stdout.reconfigure(encoding="utf-8")
    try:
        app(prog_name="pumploop")
    except PumploopError as error:
        say(f"Error: {error}")
        sys.exit(UNAVAILABLE if isinstance(error, UnavailableError) else BAD_INPUT)
