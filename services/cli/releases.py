"""`pumploop release …` and `pumploop profile …`."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option, Typer

from services.cli import options
from services.cli.options import author
from services.cli.output import say, show, show_table
from services.cli.sources import active_release, named_or_file, open_backend
from shared.engine import InputError, Release
from shared.profiles import builtin_profiles, read_profile

if TYPE_CHECKING:
    from shared.backend import Backend

app = Typer(help="Make, list and activate releases.", no_args_is_help=True)
profiles_app = Typer(help="Look at profiles.", no_args_is_help=True)


def publish(
    backend: "Backend",
    release: Release,
    by: str | None,
    note: str,
    reason_to_go_live: str | None,
    as_json: bool,
) -> None:
    """Store a release, activate it if there is a reason to, and print its id."""
    record = backend.releases.add(release, author(by), note)
    if reason_to_go_live is not None:
        _activate(backend, record.id, by, reason_to_go_live)
    elif backend.releases.active_id() == record.id:
        say(f"That is release {record.id}, which is already active.")
    else:
        say(
            f"Stored {record.pumps:,} pumps as a candidate. To put it live:\n"
            f"  pumploop release activate {record.id} --reason '…' "
            f"--data-dir {backend.settings.data_dir}"
        )
    if as_json:
        is_active = backend.releases.active_id() == record.id
        print(json.dumps(record.model_dump(mode="json") | {"active": is_active}, indent=2))
    else:
        show(record.id)


def _activate(backend: "Backend", release_id: str, by: str | None, reason: str) -> None:
    if not reason.strip():
        raise InputError("should say why", field="--reason")
    backend.releases.activate(release_id, author(by), reason)
    backend.queue.wake()
    say(f"Release {release_id} is active.")


@app.command("create")
def create_command(
    profiles: Annotated[
        list[Path], Option("--profile", metavar="FILE", help="A profile file; may be repeated.")
    ],
    note: Annotated[str, Option(help="What is different.")] = "",
    by: options.By = None,
    data_dir: options.DataDir = None,
    as_json: options.Json = False,
) -> None:
    """Make a candidate from the active release, with these profiles added or replaced."""
    backend = open_backend(data_dir)
    base = backend.releases.active()
    changed = [read_profile(path, base.profiles) for path in profiles]
    publish(
        backend, Release(base.catalog, [*base.profiles.values(), *changed]), by, note, None, as_json
    )


@app.command("activate")
def activate_command(
    release: Annotated[str, Argument(help="The release's id.")],
    reason: Annotated[str, Option(help="Why it goes live.")],
    by: options.By = None,
    data_dir: options.DataDir = None,
) -> None:
    """Put a release live. Running services switch by themselves, and every case is replayed."""
    _activate(open_backend(data_dir), release, by, reason)


@app.command("list")
def list_command(data_dir: options.DataDir = None) -> None:
    """List the stored releases, newest first."""
    releases = open_backend(data_dir).releases
    active = releases.active_id()
    rows = (
        [r.id, "active" * (r.id == active), f"{r.pumps:,}", f"{r.at:%Y-%m-%d %H:%M}", r.by, r.note]
        for r in releases.records()
    )
    show_table(["Release", "State", "Pumps", "Made (UTC)", "By", "Note"], rows, right=range(2, 3))


@profiles_app.command("show")
def show_command(
    profile: Annotated[str, Argument(metavar="NAME_OR_FILE")], data_dir: options.DataDir = None
) -> None:
    """Print a whole profile as JSON, ready to edit and pass to --profile."""
    release = active_release(data_dir)
    known = release.profiles if release else {p.name: p for p in builtin_profiles()}
    print(named_or_file(profile, known).model_dump_json(indent=2))
