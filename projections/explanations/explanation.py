from dataclasses import dataclass, field
from fractions import Fraction

from ledger.events.working import Working
from ledger.money import decimals, show

Line = tuple[str, str]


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


def concerns(working: Working, party: str) -> bool:
    """A step of sizing that names no party, such as the size of the fund, concerns them all."""
    if not (working.results or working.details or working.weights):
        return working.subject == "requirement"
    return party in working.results or party in working.details or bool(working.weights.get(party))


def lines_of(working: Working, party: str, *, itemised: bool = False) -> list[Line]:
    """With `itemised`, every party's weight is listed, so that their sum can be checked too."""
    currency, total = working.currency, sum(working.weights.values())
    lines = [("method", working.method)] if working.method else []
    lines += working.inputs.items()
    lines += working.details.get(party, {}).items()
    if working.amount is not None:
        lines.append(("amount to split", show(working.amount, currency)))
    if party in working.weights:
        lines.append((f"weight of {party}", show(working.weights[party], currency)))
    if itemised:
        lines += [(f"weight of {each}", show(weight, currency)) for each, weight in working.weights.items()]
    if total:
        lines.append((f"sum of all {sum(map(bool, working.weights.values()))} weights", show(total, currency)))
    if party in working.weights and total and working.amount is not None:
        lines += _arithmetic(working, party, Fraction(working.amount * working.weights[party], total))
    if party and working.results:
        lines.append((f"result for {party}", show(working.results.get(party, 0), currency)))
    elif working.results:
        lines.append(("result for all parties", show(sum(working.results.values()), currency)))
    return lines


def _arithmetic(working: Working, party: str, exact: Fraction) -> list[Line]:
    currency, result, cap = working.currency, working.results.get(party, 0), working.caps.get(party)
    floor, places = int(exact), decimals(currency) + 4
    whole, part = divmod(int(exact * 10**4), 10**places)
    lines = [("amount x weight / sum", f"{currency} {whole:,}.{part:0{places}}" + "..." * bool(exact * 10**4 % 1))]
    if cap is not None:
        lines.append(("cap", show(cap, currency)))
    if result == cap and cap < exact:
        return [*lines, ("cut to the cap by", show(floor - cap, currency))]
    if result == floor + 1 and exact != floor:
        return [*lines, ("rounding", f"down, plus {show(1, currency)}: its remainder is among the largest")]
    if result > floor:
        return [*lines, ("passed on from parties at their caps", show(result - floor, currency))]
    return [*lines, ("rounding", "none needed" if exact == floor else "down; spare units went to larger remainders")]


def ranges(numbers: list[int]) -> str:
    """`3, 7-9`."""
    runs: list[list[int]] = []
    for number in sorted(set(numbers)):
        if runs and runs[-1][-1] == number - 1:
            runs[-1][1:] = [number]
        else:
            runs.append([number])
    return ", ".join("-".join(map(str, run)) for run in runs)
