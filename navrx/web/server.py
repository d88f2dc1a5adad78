"""The HTTP server, on a thread of its own. It only answers: nothing is ever queued for a browser."""

import asyncio
import ipaddress
import logging
import socket
import threading
from collections.abc import Awaitable, Callable
from importlib.resources import files
from pathlib import Path
from urllib.parse import urlsplit

from aiohttp import web

from navrx.outputs.tcp import listen

STATIC = Path(str(files("navrx.web") / "static"))
CONTENT_TYPES = {  # Python's own table comes from the system, and on Windows it is often wrong
    ".html": "text/html; charset=utf-8",
    ".css": "text/css; charset=utf-8",
    ".js": "text/javascript; charset=utf-8",
    ".json": "application/json",
    ".png": "image/png",
    ".svg": "image/svg+xml",
    ".woff2": "font/woff2",
}
HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src 'self' data:; base-uri 'none'; "
    "form-action 'none'; frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "no-cache",
}
IDLE_CONNECTION_S = 10.0
SHUTDOWN_S = 0.2

Handler = Callable[[web.Request], Awaitable[web.StreamResponse]]


class Server:
    """Serves the static files, and under /live/ whatever `document` gives for a name."""

    def __init__(self, host: str, port: int, document: Callable[[str], bytes | None]) -> None:
        self._listener = listen(host, port)
        bound, self.port = self._listener.getsockname()[:2]
        self._bound = ipaddress.ip_address(bound)
        self._names = {"localhost", host.lower()}
        if not self._bound.is_loopback:
            machine = socket.gethostname().lower()
            self._names |= {machine, machine.partition(".")[0] + ".local"}
        shown = "localhost" if self._bound.is_unspecified else f"[{host}]" if ":" in host else host
        self.url = f"http://{shown}:{self.port}/"
        self._document = document
        self._files = {
            path.relative_to(STATIC).as_posix().removesuffix(".gz"): path for path in STATIC.rglob("*.*")
        }
        self._loop = asyncio.new_event_loop()
        self._closing = asyncio.Event()
        self._thread = threading.Thread(
            target=self._loop.run_until_complete, args=[self._serve()], daemon=True
        )
        self._thread.start()

    def close(self) -> None:
        self._loop.call_soon_threadsafe(self._closing.set)
        self._thread.join()
        self._loop.close()

    async def _serve(self) -> None:
        @web.middleware
        async def guard(request: web.Request, handler: Handler) -> web.StreamResponse:
            if not self._is_ours(request):
                return web.Response(status=403, text="navrx answers only its own page, by its own address\n")
            response = await handler(request)
            response.headers.update(HEADERS)
            return response

        app = web.Application(middlewares=[guard])
        app.router.add_get("/live/{name}", self._live)
        app.router.add_get("/{name:.*}", self._static)
        quiet = logging.Logger(__name__, logging.CRITICAL)  # a malformed request is no news for the terminal
        runner = web.AppRunner(
            app,
            logger=quiet,
            access_log=None,
            keepalive_timeout=IDLE_CONNECTION_S,
            shutdown_timeout=SHUTDOWN_S,
        )
        await runner.setup()
        await web.SockSite(runner, self._listener).start()
        await self._closing.wait()
        await runner.cleanup()
        await self._loop.shutdown_default_executor()

    def _is_ours(self, request: web.Request) -> bool:
        """Another site reaches this port either as itself, which Origin shows, or by pointing its name here."""
        host = request.headers.get("Host", "").lower()
        if request.headers.get("Origin", f"http://{host}").lower() != f"http://{host}":
            return False
        try:
            name = urlsplit(f"//{host}").hostname or ""
            if name in self._names:
                return True
            address = ipaddress.ip_address(name)
        except ValueError:
            return False
        reached = request.get_extra_info("sockname", [""])[0]
        forwarded = address.is_private and not self._bound.is_loopback  # as into a container
        return address.is_loopback or name == reached or forwarded

    async def _live(self, request: web.Request) -> web.StreamResponse:
        name = request.match_info["name"]
        if name == "state.json":
            body = self._document(name)
        else:  # a large picture must not hold up the needles
            body = await asyncio.to_thread(self._document, name)
        if body is None:
            raise web.HTTPNotFound
        return web.Response(body=body, headers={"Content-Type": CONTENT_TYPES[Path(name).suffix]})

    async def _static(self, request: web.Request) -> web.StreamResponse:
        name = request.match_info["name"] or "index.html"
        if name not in self._files:
            raise web.HTTPNotFound
        path = self._files[name]
        headers = {"Content-Type": CONTENT_TYPES.get(Path(name).suffix, "text/plain; charset=utf-8")}
        if path.suffix == ".gz":
            headers["Content-Encoding"] = "gzip"
        return web.Response(body=path.read_bytes(), headers=headers)
