"""Every page of the console, as staff and as a member, one request at a time."""

from contextlib import ExitStack
from http import HTTPStatus
from itertools import product

from scripts.benchmarks.addresses import PageAsked, pages_asked
from scripts.benchmarks.consoles import Console, console
from scripts.benchmarks.default_day import STAFF, DefaultDay, default_day
from scripts.benchmarks.measuring import Bench
from scripts.benchmarks.targets import PAGE

ROWS = 1000


def run(benches: list[Bench]) -> None:
    """Each turn has new servers, so that a first showing is timed as often as a later one.

    The quickest counts, since a collection of garbage or a busy moment takes as long as a small page does.
    """
    for store in benches[0].books:
        days = [default_day(bench.copy(store, "pages")) for bench in benches]
        for turn in range(benches[0].turns):
            _one_turn(benches, store, days, warming=1 + turn)


def _one_turn(benches: list[Bench], store: str, days: list[DefaultDay], *, warming: int) -> None:
    """The sizes take turns at each page.

    A server first shows one page `warming` times, which compiles the templates. That number differs between turns, or
    a collection of garbage would fall into the same page in each.
    """
    with ExitStack() as stack:
        servers = [stack.enter_context(console(day.book)) for day in days]
        for server, day in warming * list(zip(servers, days, strict=True)):
            server.fetch("/", day.sessions[STAFF])
        for as_member, same in product((False, True), zip(*map(pages_asked, days), strict=True)):
            for bench, server, day, page in zip(benches, servers, days, same, strict=True):
                _time(bench, store, server, day, page, as_member=as_member)


def _time(bench: Bench, store: str, server: Console, day: DefaultDay, page: PageAsked, *, as_member: bool) -> None:
    """A server goes on from what it has worked out, so the first showing of a page is noted apart from the next."""
    session = day.sessions[day.members[0] if as_member else STAFF]
    name = f"{page.name}, as {'a member' if as_member else 'staff'}"
    times = {}
    for showing in ("first", "again"):
        start = bench.watch.of_server(server.process)
        fetched = server.fetch(page.address, session)
        seconds = bench.watch.of_server(server.process) - start
        if as_member and fetched.status == HTTPStatus.FORBIDDEN:
            return
        if fetched.status != HTTPStatus.OK:
            raise SystemExit(f"{name} was answered with status {fetched.status}")
        times[showing] = 1000 * seconds
    rows = _rows_in(server, page, session) if page.growing else None
    for showing, time in times.items():
        if rows:  # the target is for an answer of the same size
            bench.note_least(f"whole {PAGE}{name}, {showing}", "ms", time, store)
            bench.note_least(f"{PAGE}{name}, {showing}, for {ROWS:,} rows", "ms", time * ROWS / rows, store)
        else:
            bench.note_least(f"{PAGE}{name}, {showing}", "ms", time, store)


def _rows_in(server: Console, page: PageAsked, session: str) -> int:
    file = server.fetch(f"{page.address}&download={page.growing}.csv", session)
    return len(file.body.splitlines()) - 1
