"""A working as lines that a person can key in, each with who may read it."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from ledger.events.working import Working
from ledger.keys import Party
from ledger.money import decimals, show
from ledger.workings import figures
from ledger.workings.audiences import CROWD, Audience, audience_of
from ledger.workings.wording import todays_wording

Line = tuple[str, str]  # a label and its value


@dataclass(slots=True)
class Explanation:
    """One step, as labelled figures in the order in which to key them in. With a party, no other's figure is there."""

    subject: str
    step: str
    clause: str
    service: str
    defaulter: str
    party: str
    entry: int
    lines: list[Line]
    rests_on: list[int] = field(default_factory=list)
    among_few: bool = False  # it splits a sum between so few that its totals would give another's figures away


class _Told(NamedTuple):
    audience: Audience
    label: str
    value: str


def concerns(working: Working, party: Party) -> bool:
    """A step of sizing that names no party, such as the size of the fund, concerns them all."""
    if not (working.results or working.details or working.weights):
        return working.subject == "requirement"
    return party in working.results or party in working.details or bool(working.weights.get(party))


def splits_among_few(working: Working) -> bool:
    return 0 < sum(map(bool, working.weights.values())) < CROWD


def _is_crowded(working: Working) -> bool:
    """Whether enough parties had a weight to hide each other. Those who have joined since hide nobody."""
    sized = (figure for own in working.details.values() for figure in own if figure.key == figures.SIZING_WEIGHT.key)
    return sum(map(bool, working.weights.values())) + sum(bool(figure.number) for figure in sized) >= CROWD


def lines_of(
    working: Working, party: Party, reader: Audience = Audience.STAFF, *, itemised: bool = False
) -> list[Line]:
    """What `reader` may know of a party's step, or of its totals if there is no party.

    With `itemised`, every party's weight is listed, so that their sum can be checked too.
    """
    if reader is Audience.MEMBER and _is_crowded(working):
        reader = Audience.CROWD
    return [(line.label, line.value) for line in _told(working, party, itemised) if line.audience <= reader]


def _told(working: Working, party: Party, itemised: bool) -> Iterator[_Told]:
    wording = todays_wording()
    currency = working.currency
    total = sum(working.weights.values())
    yield _Told(Audience.MEMBER, "method", wording.method(working))
    for label, value, figure in (*wording.phrases(working.inputs), *wording.phrases(working.details.get(party, ()))):
        yield _Told(audience_of(figure), label, value)
    if working.amount is not None:
        yield _Told(Audience.CROWD, "amount to split", show(working.amount, currency))
    if party in working.weights:
        yield _Told(Audience.MEMBER, f"weight of {party}", show(working.weights[party], currency))
    for each, weight in working.weights.items() if itemised else ():
        yield _Told(Audience.STAFF, f"weight of {each}", show(weight, currency))
    if total:
        count = sum(map(bool, working.weights.values()))
        yield _Told(Audience.CROWD, f"sum of all {count} weights", show(total, currency))
    if party in working.weights and total and working.amount is not None:
        yield from _arithmetic(working, party, Fraction(working.amount * working.weights[party], total))
    if party and working.results:
        yield _Told(Audience.MEMBER, f"result for {party}", show(working.results.get(party, 0), currency))
    elif working.results:
        yield _Told(Audience.STAFF, "result for all parties", show(sum(working.results.values()), currency))


def _arithmetic(working: Working, party: Party, exact: Fraction) -> Iterator[_Told]:
    """From the exact share to the result. All but the party's own cap give the sum of the weights away."""
    currency = working.currency
    result = working.results.get(party, 0)
    cap = working.caps.get(party)
    floor = int(exact)
    places = decimals(currency) + 4
    whole, part = divmod(int(exact * 10**4), 10**places)
    more = "..." if exact * 10**4 % 1 else ""
    yield _Told(Audience.CROWD, "amount x weight / sum", f"{currency} {whole:,}.{part:0{places}}{more}")
    if cap is not None:
        yield _Told(Audience.MEMBER, "cap", show(cap, currency))
    if result == cap and cap < exact:
        yield _Told(Audience.CROWD, "cut to the cap by", show(floor - cap, currency))
    elif result == floor + 1 and exact != floor:
        yield _Told(Audience.CROWD, "rounding", f"down, plus {show(1, currency)}: its remainder is among the largest")
    elif result > floor:
        yield _Told(Audience.CROWD, "passed on from parties at their caps", show(result - floor, currency))
    else:
        rounding = "none needed" if exact == floor else "down; spare units went to larger remainders"
        yield _Told(Audience.CROWD, "rounding", rounding)


def ranges(numbers: list[int]) -> str:
    """`3, 7-9`."""
    runs: list[list[int]] = []
    for number in sorted(set(numbers)):
        if runs and runs[-1][-1] == number - 1:
            runs[-1][1:] = [number]
        else:
            runs.append([number])
    return ", ".join("-".join(map(str, run)) for run in runs)
