"""Serve one or more services on a port."""

import errno
import signal
import socket
import sys
from collections.abc import Sequence

import uvicorn

from services.cli.output import say, show
from services.feedback.service import feedback_service
from services.regression.service import regression_service
from services.selector.service import selector_service
from shared.backend import Backend
from shared.engine import InputError
from shared.settings import Settings
from shared.web.app import create_app
from shared.web.guards import LOOPBACK

HOST = "127.0.0.1"
SERVICES = {
    "selector": selector_service,
    "feedback": feedback_service,
    "regression": regression_service,
}


def listen(host: str, port: int, settings: Settings) -> socket.socket:
    """Take the port before anything else starts, so that a clash costs nothing."""
    if host not in LOOPBACK and not settings.sign_in:
        raise InputError(
            f"on {host} others could reach pumploop, so it needs sign-in. Make a key with "
            "`pumploop key create`, and set PUMPLOOP_SIGN_IN=true"
        )
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family, backlog=1024)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise InputError(f"port {port} is already in use; choose another with --port") from None
        raise InputError(f"cannot listen on {host}:{port}: {error.strerror}") from None
    # Connections inherit this. Without it each small answer waits 40 ms for an acknowledgement.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def stop_on_signals() -> None:
    """Turn a stop signal into an ordinary exit, so that every clean-up runs."""
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(number) is not signal.SIG_IGN or number != signal.SIGHUP:
            signal.signal(number, lambda *_: sys.exit(0))


def serve(backend: Backend, names: Sequence[str], listener: socket.socket) -> None:
    """Until a signal stops it."""
    backend.refresh()
    if backend.settings.sign_in and not backend.keys.all():
        say("Nobody can sign in yet. Make a key with `pumploop key create NAME --role qa`.")
    stop_on_signals()
    app = create_app(backend, [SERVICES[name](backend) for name in names])
    config = uvicorn.Config(app, log_config=None, access_log=False, timeout_graceful_shutdown=3)
    host, port = listener.getsockname()[:2]
    address = f"[{host}]:{port}" if ":" in host else f"{host}:{port}"
    show(f"pumploop is running at http://{address} (Ctrl+C stops it)")
    uvicorn.Server(config).run([listener])
