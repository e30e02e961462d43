"""Every page of the console, as staff and as a member, one request at a time."""

from contextlib import ExitStack
from http import HTTPStatus
from itertools import product

from scripts.benchmarks.addresses import PageAsked, pages_asked
from scripts.benchmarks.consoles import Console, console
from scripts.benchmarks.default_day import STAFF, DefaultDay, default_day
from scripts.benchmarks.measuring import Bench
from scripts.benchmarks.targets import PAGE


def run(benches: list[Bench]) -> None:
    """The sizes take turns at each page."""
    for store in benches[0].books:
        with ExitStack() as stack:
            days = [default_day(bench.copy(store, "pages")) for bench in benches]
            servers = [stack.enter_context(console(day.book)) for day in days]
            for server, day in zip(servers, days, strict=True):
                server.fetch("/", day.sessions[STAFF])  # a server's first page also compiles the templates
            for as_member, same in product((False, True), zip(*map(pages_asked, days), strict=True)):
                for bench, server, day, page in zip(benches, servers, days, same, strict=True):
                    _time(bench, store, server, day, page, as_member=as_member)


def _time(bench: Bench, store: str, server: Console, day: DefaultDay, page: PageAsked, *, as_member: bool) -> None:
    """A server goes on from what it has worked out, so the first showing of a page is noted apart from later ones.

    Of those, the quickest counts: a collection of garbage takes as long as a small page does.
    """
    session = day.sessions[day.members[0] if as_member else STAFF]
    name = f"{PAGE}{page.name}, as {'a member' if as_member else 'staff'}"
    seconds = []
    for _ in range(1 + bench.turns):
        start = bench.watch.of_server(server.process)
        fetched = server.fetch(page.address, session)
        seconds.append(bench.watch.of_server(server.process) - start)
        if as_member and fetched.status == HTTPStatus.FORBIDDEN:
            return
        if fetched.status != HTTPStatus.OK:
            raise SystemExit(f"{name} was answered with status {fetched.status}")
    first, *later = seconds
    bench.note(f"{name}, first", "ms", 1000 * first, store)
    bench.note(f"{name}, again", "ms", 1000 * min(later), store)
