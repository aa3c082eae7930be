"""`pumploop up`, `serve` and `worker`."""

from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option, Typer

from services.cli import options
from services.cli.options import reads_files
from services.cli.sources import open_backend
from shared.tables import ReadOptions

app = Typer()
Port = Annotated[int, Option(min=0, max=65535, help="0 takes any free port.")]


@app.command("up")
@reads_files
def up_command(
    reading: ReadOptions,
    port: Port = 8000,
    data_dir: options.DataDir = None,
    catalogs: Annotated[
        list[Path] | None,
        Option(
            "--catalog",
            metavar="FILE",
            help="The first release of an empty data folder; may be repeated. Default: the demo.",
        ),
    ] = None,
) -> None:
    """Run everything on this machine: the three services, the queue and the worker."""
    from services.cli.stack import first_release, run_stack
    from shared.settings import Settings

    settings = Settings.load(data_dir=data_dir)
    run_stack(settings, port, lambda backend: first_release(backend, catalogs or [], reading))


@app.command("serve")
def serve_command(
    service: Annotated[Literal["selector", "feedback", "regression"], Argument()],
    port: Port = 8000,
    data_dir: options.DataDir = None,
) -> None:
    """Run one service's web app by itself."""
    from services.cli.web import listen, serve

    with listen(port) as listener:
        serve(open_backend(data_dir), [service], listener)


@app.command("worker")
def worker_command(data_dir: options.DataDir = None) -> None:
    """Run a regression worker by itself."""
    from services.regression.worker import run_worker

    run_worker(open_backend(data_dir))
