"""Running a server."""

import gc
import ipaddress
import logging
import signal
import socket
import ssl
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain
from pathlib import Path

import uvicorn

from interfaces.web.app import create_app
from interfaces.web.guard import JsonLines
from interfaces.web.problems import log
from interfaces.web.proxies import proxy_addresses
from interfaces.web.site import Settings
from ledger import Book, Refusal
from ledger.commands import COMMANDS
from ledger.events import EVENTS
from ledger.store import concordance

LOOPBACK = "127.0.0.1"
GARBAGE = 25_000  # new objects between two collections, which is a few pages' worth
STOPS = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")  # no system has them all


def serve(
    book: Book,
    settings: Settings,
    announce: Callable[[str], None],
    *,
    host: str = LOOPBACK,
    port: int,
    certificate: Path | None = None,
    key: Path | None = None,
    proxies: Sequence[str] = (),
    level: int = logging.INFO,
) -> None:
    """Returns when it is told to stop. `announce` is given the address once connections are taken."""
    trusted = proxy_addresses(proxies)
    app = create_app(book, settings)
    _look_up_kinds(book)
    config = uvicorn.Config(
        app,
        log_config=None,
        access_log=False,
        server_header=False,
        ws="none",
        forwarded_allow_ips=[LOOPBACK, "::1", *chain.from_iterable(trusted.values())],
        ssl_certfile=certificate,
        ssl_keyfile=key,
        timeout_graceful_shutdown=30,
    )
    try:
        config.load()
    except (ssl.SSLError, OSError, AssertionError) as error:
        message = f"give --tls-certificate and --tls-key as PEM files that belong together: {error}"
        raise Refusal("certificate-cannot-be-used", message) from None
    server = uvicorn.Server(config)
    with listener(host, port) as listening, _stopped_by_signals(server), _short_pauses():
        handler = logging.StreamHandler(sys.stderr)
        handler.setFormatter(JsonLines())
        logging.basicConfig(handlers=[handler], level=logging.WARNING, force=True)
        log.setLevel(level)
        address, port = listening.getsockname()[:2]
        if not (certificate or proxies or ipaddress.ip_address(address).is_loopback):
            log.warning("passwords and figures will cross the network in clear; give --tls-certificate or --proxy")
        for name, addresses in trusted.items():
            if addresses != [name]:
                log.warning(f"the proxy {name} is taken to be {' and '.join(addresses)}; restart if that changes")
        announce(f"{'https' if certificate else 'http'}://{f'[{host}]' if ':' in host else host}:{port}")
        server.run([listening])
    app.state.site.finish()


def _look_up_kinds(book: Book) -> None:
    """Pages search the whole book for entries of one kind, and the first to do so would wait the longer for it."""
    concordance.look_up_ahead(book.log, (kind.encode() for kind in {*COMMANDS, *EVENTS, "evidence"}))


@contextmanager
def _stopped_by_signals(server: uvicorn.Server) -> Iterator[None]:
    """Having stopped, uvicorn raises the signal again, which would end the process before the book is closed."""

    def stop(*_: object) -> None:
        server.should_exit = True

    earlier = {}
    if threading.current_thread() is threading.main_thread():
        for number in signal.Signals:
            if number.name in STOPS and signal.getsignal(number) is not signal.SIG_IGN:  # as under nohup
                earlier[number] = signal.signal(number, stop)
    try:
        yield
    finally:
        for number, handler in earlier.items():
            signal.signal(number, handler)


@contextmanager
def _short_pauses() -> Iterator[None]:
    """A call of `dfl` lets garbage pile up, which in a server would hold up every page for half a second."""
    earlier = gc.get_threshold()
    gc.freeze()
    gc.set_threshold(GARBAGE)
    try:
        yield
    finally:
        gc.set_threshold(*earlier)
        gc.unfreeze()


def listener(host: str, port: int) -> socket.socket:
    try:
        bound = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, OverflowError, TypeError) as error:
        why = str(getattr(error, "strerror", None) or error).partition(" (while")[0]
        raise Refusal(
            "port-cannot-be-used", f"{host}:{port}: {why}; choose another with --port", field="port"
        ) from None
    # Connections inherit this. Without it, an answer sent in two parts waits 40 ms for an acknowledgement.
    bound.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return bound
