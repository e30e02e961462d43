"""Ten years of a nasdaq fund as journal rows. The same size always gives the same rows."""

import json
import random
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from itertools import count
from pathlib import Path

Cells = dict[str, str]
FIRST = date(2016, 1, 4)
LAST = date(2025, 12, 19)
MEMBERS = 200
DEFAULTS = 20
SIZES = {"commodity": 2_000_000, "financial": 20_000_000, "seafood": 1_000_000}  # a usual requirement
JUNIOR = 5  # usual requirements in each house tranche
WEEK = 5  # working days


@dataclass(slots=True)
class Account:
    """`spare` is an excess that the account certainly has, and `paid` at least what it holds."""

    member: str
    service: str
    required: int
    spare: int = 0
    paid: int = 0


@dataclass(slots=True)
class Day:
    """`late` rows are recorded after the others, and reach a week back."""

    day: date
    rows: list[Cells]
    late: list[Cells]


def written(cents: int) -> str:
    return f"{cents // 100}.{cents % 100:02}"


def evening(day: date) -> datetime:
    """When a day's rows are recorded."""
    return datetime(day.year, day.month, day.day, 20, tzinfo=UTC)


def write_appends(days: Iterable[Day], journal: Path) -> None:
    """The journal that `builder` reads: one append for each day's rows, and one for each late row."""
    with journal.open("w", encoding="utf-8") as file:
        for day in days:
            for rows in filter(None, (day.rows, *([row] for row in day.late))):
                print(json.dumps({"recorded": evening(day.day).isoformat(), "rows": rows}), file=file)


class Fund:
    """A defaulter is replaced by a new member, so that `members` stand at all times."""

    def __init__(self, entries: int, members: int = MEMBERS, defaults: int = DEFAULTS, last: date = LAST) -> None:
        self.random = random.Random(9)
        self.members = members
        self.defaults = defaults
        self.last = last
        self.left = entries - 1  # entry 1 opens the book
        self.accounts: list[Account] = []
        self.names = (f"M{n:03}" for n in count(1))
        self.refs = count(1)
        self.today = FIRST
        self.rows = list[Cells]()

    def days(self) -> Iterator[Day]:
        every = (FIRST + timedelta(n) for n in range((self.last - FIRST).days + 1))
        days = [day for day in every if day.weekday() < WEEK]
        bad = {(2 * n + 1) * len(days) // (2 * self.defaults) for n in range(self.defaults)}
        for index, self.today in enumerate(days):
            self.rows = []
            if not index:
                self._open()
            if index in bad:
                self._default()
            late = self._late(days[index - WEEK], void=index % 252 == 20) if index % 21 == 20 else []
            # Rows are held back for the defaults still to come.
            coming = sum(day > index for day in bad) * (len(self.accounts) + 30)
            self._business((self.left - len(self.rows) - len(late) - coming) // (len(days) - index))
            self.left -= len(self.rows) + len(late)
            yield Day(self.today, self.rows, late)

    def _row(self, time: str, command: str, account: Account | None = None, **cells: str) -> None:
        whose = {"member": account.member, "service": account.service} if account else {}
        self.rows.append({"at": f"{self.today}T{time}", "command": command, **whose, **cells})

    def _pay(self, time: str, account: Account, cents: int) -> None:
        account.paid += cents
        self._row(time, "contribute", account, amount=written(cents), ref=f"pay-{next(self.refs)}")

    def _open(self) -> None:
        for _ in range(self.members):
            self._admit("07:00")
        for service, size in SIZES.items():
            for tranche in ("junior", "senior"):
                self._row("07:00", "fund-capital", service=service, tranche=tranche, amount=str(JUNIOR * size))

    def _admit(self, time: str) -> None:
        name = next(self.names)
        for service, size in SIZES.items():
            self.accounts.append(account := Account(name, service, self.random.randrange(50, 150) * size))
            self._row(time, "admit", account)
            self._row(time, "require", account, amount=written(account.required))
            self._pay(time, account, account.required)

    def _default(self) -> None:
        """It reaches the survivors' contributions in every service, and they pay in more than it took."""
        name = self.random.choice(self.accounts).member
        own = [account for account in self.accounts if account.member == name]
        self.accounts = [account for account in self.accounts if account.member != name]
        self._row("07:00", "set-rate", currency="SEK", rate="10.5")
        self._row("07:00", "set-rate", currency="NOK", rate="11.25")
        self._row("07:00", "declare-default", member=name)
        for account in own:
            fund = sum(other.required for other in self.accounts if other.service == account.service)
            loss = account.paid + 100 * JUNIOR * SIZES[account.service] + fund // 50
            self._row("07:10", "record-loss", account, amount=written(loss))
        self._row("07:20", "realise")
        for service, size in SIZES.items():
            self._row("07:30", "request-replenishment", service=service)
            self._row("07:40", "fund-capital", service=service, tranche="junior", amount=str(JUNIOR * size))
        for account in self.accounts:
            self._pay("07:40", account, account.required // 20)
        self._admit("07:50")

    def _late(self, day: date, *, void: bool) -> list[Cells]:
        """Each month a payment is found a week late; once a year it was a mistake, and is voided."""
        account = self.random.choice(self.accounts[: self.members])
        ref = f"late-{next(self.refs)}"
        whose = {"member": account.member, "service": account.service}
        rows = [{"at": f"{day}T17:00", "command": "contribute", **whose, "amount": "1000", "ref": ref}]
        return rows + [{"at": f"{self.today}T19:00", "command": "void", "target": ref, "reason": "a mistake"}] * void

    def _business(self, rows: int) -> None:
        """Half of the rows move money: payments in, and releases of three rows each."""
        end = len(self.rows) + rows
        choose = self.random
        seconds = iter(sorted(choose.randrange(8 * 3600, 17 * 3600) for _ in range(rows)))
        while len(self.rows) < end:
            account = choose.choice(self.accounts)
            kind = choose.random()
            second = next(seconds)
            time = f"{second // 3600:02}:{second // 60 % 60:02}:{second % 60:02}"
            size = account.required
            if kind < 0.06 and account.spare and end - len(self.rows) >= 3:
                ref = f"out-{next(self.refs)}"
                cents = account.spare
                account.spare = 0
                account.paid -= cents
                self._row(time, "request-release", account, amount=written(cents), ref=ref)
                self._row(time, "approve-release", target=ref)
                self._row(time, "settle-release", target=ref)
            elif kind < 0.56:
                account.spare += (cents := choose.randrange(size // 10_000, size // 1000))
                self._pay(time, account, cents)
            elif kind < 0.58:
                self._row(time, "require", account, amount=written(choose.randrange(size * 9 // 10, size)))
            elif kind < 0.60:
                loss = written(choose.randrange(size, 8 * size))
                self._row(time, "record-exposure", account, scenario=choose.choice(("up", "down")), amount=loss)
            else:
                self._row("18:00", "record-margin", account, amount=written(choose.randrange(5 * size, 20 * size)))
