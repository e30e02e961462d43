"""What the figures are held to. Every target is set for one size of book, and is judged at no other."""

from operator import ge, le, lt
from typing import NamedTuple

from scripts.benchmarks.releases import OF_FIRST

SMALL = 100_000
LARGE = 1_000_000
PAGE = "page "  # begins the name of each page's figure
_COMPARISONS = {"at most": le, "at least": ge, "under": lt}


class Bound(NamedTuple):
    """Such as at most 1.5."""

    words: str
    limit: float

    def __str__(self) -> str:
        return f"{self.words} {self.limit:g}"

    def is_met_by(self, value: float) -> bool:
        return _COMPARISONS[self.words](value, self.limit)


def at_most(limit: float) -> Bound:
    return Bound("at most", limit)


def at_least(limit: float) -> Bound:
    return Bound("at least", limit)


def under(limit: float) -> Bound:
    return Bound("under", limit)


class Target(NamedTuple):
    """A `figure` of the large book, alone or `over` another, and its bound. Without a bound it is only shown.

    With `growth`, it is over the same figure of the small book, and with `per_entry` both are taken for each entry.
    """

    what: str
    bound: Bound | None
    figure: str
    over: str = ""
    unit: str = "s"
    growth: bool = False
    per_entry: bool = False


def growth(what: str, figure: str, unit: str = "s") -> Target:
    return Target(f"{what}, over the small book's time", at_most(1.5), figure, unit=unit, growth=True)


def speed_over_first(what: str, bound: Bound | None, figure: str) -> Target:
    return Target(f"{what}: speed over release 1's", bound, figure + OF_FIRST, over=figure)


def memory(what: str, megabytes: int, figure: str) -> Target:
    return Target(f"{what}: peak memory, MB", under(megabytes), figure, unit="MB")


AUDITS = ("verify", "export", "replay")
TARGETS = (
    Target("Balances: speed over `ledger`'s", at_least(13), "ledger balance", over="balances"),
    Target("The same, with `--known-at`", at_least(13), "ledger balance", over="balances --known-at"),
    speed_over_first("Balances", None, "balances"),
    growth("Balances", "balances"),
    growth("Balances with `--known-at`", "balances --known-at"),
    growth("`explain`", "explain, one member"),
    growth("`certificates`", "certificates"),
    growth("A member's `log`", "log, 400 of one member"),
    growth("The `log` of one kind", "log, the defaults"),
    *(
        target
        for pattern in ("visit", "rush")
        for target in (
            Target(f"The {pattern}: % within a second", at_least(95), f"{pattern}, pages within a second", unit="%"),
            Target(f"The {pattern}: errors", at_most(0), f"{pattern}, errors", unit="pages"),
        )
    ),
    growth("One command", "one command"),
    growth("Backdating by a week", "backdated by a week"),
    Target("Rebuild's rate over the aggregate's", at_least(2), "state from entry 1", "stock aggregate", "events/s"),
    *(
        Target(f"`{verb}`'s time per entry, over the small book's", at_most(1.2), verb, growth=True, per_entry=True)
        for verb in AUDITS
    ),
    *(memory(f"`{verb}`", 200, verb) for verb in AUDITS),
    speed_over_first("`verify`", at_least(2), "verify"),
    speed_over_first("`replay`", at_least(2), "replay"),
    Target("`verify`: speed over that in one process", None, "verify, one process", over="verify"),
    memory("`verify` in one process", 200, "verify, one process"),
    Target(
        "Integrity alone, over a bare reader's time", at_most(3), "integrity alone", over="bare read, parse and hash"
    ),
    growth("`verify` onward from a point", "verify onward"),
    speed_over_first("`stress` on all pairs", at_least(10), "stress, all pairs"),
    memory("Import", 500, "import"),
    Target("Import: speed over `bean-check`'s", None, "bean-check", over="import"),
    Target("Append's rate over a bare commit's", None, "durable append", "bare commit", "a second"),
)
