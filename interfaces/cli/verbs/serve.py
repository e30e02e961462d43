from datetime import timedelta
from pathlib import Path
from typing import Annotated

import typer

from interfaces.cli.registry import WEB, BookOption, verb
from interfaces.extras import require
from ledger import Book

PORT = 8000
NETWORK = "Network"
LIMITS = "Limits"
Pem = Annotated[Path | None, typer.Option(metavar="FILE", help="A PEM file", rich_help_panel=NETWORK)]


@verb("serve", group=WEB, example="--book fund.db --port 8000")
def serve(
    book: BookOption,
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free one", rich_help_panel=NETWORK)] = PORT,
    host: Annotated[str, typer.Option(help="The address to listen on", rich_help_panel=NETWORK)] = "127.0.0.1",
    tls_certificate: Pem = None,
    tls_key: Pem = None,
    proxy: Annotated[
        list[str] | None,
        typer.Option(metavar="ADDRESS", help="A proxy whose X-Forwarded headers count", rich_help_panel=NETWORK),
    ] = None,
    session_hours: Annotated[
        int, typer.Option(min=1, max=720, help="A session ends after this", rich_help_panel=LIMITS)
    ] = 10,
    idle_minutes: Annotated[
        int, typer.Option(min=1, max=43200, help="Or when it is unused so long", rich_help_panel=LIMITS)
    ] = 30,
    upload_megabytes: Annotated[
        int, typer.Option(min=1, max=500, help="The largest file taken", rich_help_panel=LIMITS)
    ] = 20,
) -> None:
    """Serve the web console and the HTTP API. Requests are logged to standard error as JSON lines."""
    require("web")
    from interfaces.web import serving
    from interfaces.web.access.users import Users
    from interfaces.web.site import Settings

    settings = Settings(
        session_life=timedelta(hours=session_hours),
        session_idle=timedelta(minutes=idle_minutes),
        upload_bytes=upload_megabytes * 2**20,
    )
    with Book.open(book) as opened:

        def announce(url: str) -> None:
            hint = "" if Users(opened).all() else " Nobody can sign in yet; see dfl user add."
            print(f"Serving {opened.name} at {url} until you press Ctrl-C.{hint}", flush=True)

        serving.serve(
            opened,
            settings,
            announce,
            host=host,
            port=port,
            certificate=tls_certificate,
            key=tls_key,
            proxies=proxy or (),
        )
