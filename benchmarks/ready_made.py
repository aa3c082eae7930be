"""The HTTP baseline: a bare FastAPI route that returns a file's bytes. Takes FILE --port PORT."""

import socket
import sys
from pathlib import Path

import uvicorn
from fastapi import FastAPI, Response


def main() -> None:
    app, content = FastAPI(), Path(sys.argv[1]).read_bytes()

    @app.post("/api/v1/selections")
    async def ready_made() -> Response:
        return Response(content, media_type="application/json")

    listener = socket.create_server(("127.0.0.1", int(sys.argv[3])))
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    print(f"http://127.0.0.1:{listener.getsockname()[1]}", flush=True)
    uvicorn.Server(uvicorn.Config(app, log_config=None, access_log=False)).run([listener])


if __name__ == "__main__":
    main()
