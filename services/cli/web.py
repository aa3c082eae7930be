"""Serve one or more services on a port."""

import errno
import logging
import signal
import socket
import sys
from collections.abc import Sequence

import uvicorn

from services.cli.output import show
from services.feedback.service import feedback_service
from services.regression.service import regression_service
from services.selector.service import selector_service
from shared.backend import Backend
from shared.engine import InputError
from shared.web.app import create_app

HOST = "127.0.0.1"
SERVICES = {
    "selector": selector_service,
    "feedback": feedback_service,
    "regression": regression_service,
}


def listen(port: int) -> socket.socket:
    """Take the port before anything else starts, so that a clash costs nothing."""
    try:
        listener = socket.create_server((HOST, port), backlog=1024)
    except OSError as error:
        cause = "is already in use" if error.errno == errno.EADDRINUSE else error.strerror
        raise InputError(f"port {port} {cause}; choose another with --port") from None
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
    logging.basicConfig(level=logging.WARNING, format="%(asctime)s %(levelname)s %(message)s")
    stop_on_signals()
    app = create_app(backend, [SERVICES[name](backend) for name in names])
    config = uvicorn.Config(app, log_config=None, access_log=False, timeout_graceful_shutdown=3)
    show(f"pumploop is running at http://{HOST}:{listener.getsockname()[1]} (Ctrl+C stops it)")
    uvicorn.Server(config).run([listener])
