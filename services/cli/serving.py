"""`pumploop up`, `serve` and `worker`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from typer import Argument, Option, Typer

from services.cli import options
from services.cli.options import reads_files
from services.cli.sources import open_backend
from shared.tables import ReadOptions

if TYPE_CHECKING:
    from shared.backend import Backend

app = Typer()
Host = Annotated[str, Option(help="Any address but loopback needs sign-in.")]
Port = Annotated[int, Option(min=0, max=65535, help="0 takes any free port.")]


@app.command("up")
@reads_files
def up_command(
    reading: ReadOptions,
    host: Host = "127.0.0.1",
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
    run_stack(settings, host, port, lambda backend: first_release(backend, catalogs or [], reading))


@app.command("serve")
def serve_command(
    service: Annotated[Literal["selector", "feedback", "regression"], Argument()],
    host: Host = "127.0.0.1",
    port: Port = 8000,
    data_dir: options.DataDir = None,
) -> None:
    """Run one service's web app by itself."""
    from services.cli.web import listen, serve

    backend = _logging_backend(data_dir)
    with listen(host, port, backend.settings) as listener:
        serve(backend, [service], listener)


@app.command("worker")
def worker_command(data_dir: options.DataDir = None) -> None:
    """Run a regression worker by itself."""
    from services.regression.worker import run_worker

    run_worker(_logging_backend(data_dir))


def _logging_backend(data_dir: Path | None) -> "Backend":
    from shared.logs import start_logging

    backend = open_backend(data_dir)
    start_logging(backend.settings.log_level or "INFO")
    return backend
