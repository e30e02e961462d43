"""The default fund's part of the CPMI-IOSCO public quantitative disclosure. What the book cannot know is None."""

import re
from calendar import monthrange
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from typing import Any

from ledger import History, Refusal
from ledger.derived.defaults import all_shares
from ledger.derived.demands import is_under_requirement
from ledger.derived.parties import grouped
from ledger.money import to_decimal
from ledger.rulebook.concepts import Source
from ledger.rules.waterfall.liability import is_liable_for
from ledger.values import CONTRIBUTION, HOUSE
from projections import view
from projections.funds import AFTER, ALONGSIDE, BEFORE, OF_THE_HOUSE, DisclosedFund, funds_of, ranks_of

_LEVEL = ("ReportDate", "ReportLevel", "ReportLevelIdentifier", "Currency")
RESOURCES = (*_LEVEL, "4_1_1", "4_1_2", "4_1_3", "4_1_4", "4_1_5", "4_1_8", "4_1_9", "18_4_1", "18_4_2", "18_4_3")
ASSETS = (*_LEVEL, "Description", *(f"4_3_{number}" for number in range(1, 16)))
_CASH = ("cash-central-bank", "cash-other-central-bank", "cash-secured", "cash-unsecured")
_BONDS = ("sovereign-domestic", "sovereign-other", "agency", "municipal", "corporate")
_CLASSES = (*_CASH, *_BONDS, "equity", "gold", "commodity", "fund", "other")  # 4_3_1 to 4_3_14
_UNPLACED = "cash"


@dataclass(slots=True)
class Disclosure:
    """The rows of the two files, under `RESOURCES` and `ASSETS`, and why a cell is as it is.

    `members_assets` is `assets` without the house's capital.
    """

    resources: list[tuple[object, ...]] = field(default_factory=list)
    assets: list[tuple[object, ...]] = field(default_factory=list)
    members_assets: list[tuple[object, ...]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def quarter_end(text: str | None, today: date) -> date:
    """The last day of `2025Q1` or `2025-03-31`; by default, of the last quarter that has ended."""
    latest = today.replace(month=(today.month - 1) // 3 * 3 + 1, day=1) - timedelta(days=1)
    if text is None:
        return latest
    found = re.fullmatch(r"([12][0-9]{3})(?:[- ]?[Qq]([1-4])|-(03-31|06-30|09-30|12-31))", text.strip())
    if not found:
        message = f"{text[:40]!r} is no quarter end; write 2025Q1 or 2025-03-31"
        raise Refusal("option-is-invalid", message, field="quarter")
    year = int(found[1])
    month = int(found[2]) * 3 if found[2] else int(found[3][:2])
    if (last := date(year, month, monthrange(year, month)[1])) > latest:
        message = f"that quarter runs until {last}; the latest that can be disclosed ended on {latest}"
        raise Refusal("quarter-has-not-ended", message, field="quarter")
    return last


def disclosure(history: History) -> Disclosure:
    """The position at the history's instant. Members in default are left out."""
    state = history.state
    rulebook = history.rulebook
    result = Disclosure()
    ranks = ranks_of(rulebook)
    answers = [view(name, history) for name in ("balances", "collateral", "liability")]
    result.notes += [note for answer in answers for note in answer.notes]

    def counted(rows: list[Any], fund: DisclosedFund) -> list[Any]:
        return [
            row
            for row in rows
            if (row.service in fund.services and row.currency == fund.currency and not state.in_default(row.party))
            and getattr(row, "tranche", CONTRIBUTION) in ranks
        ]

    shared = {ranks[name] for name, tranche in rulebook.tranches.items() if tranche.currency and name in ranks}
    for fund in funds_of(rulebook):
        balances, collateral, liabilities = (counted(answer.rows, fund) for answer in answers)
        level = (state.today, *fund[:3])
        zero = to_decimal(0, fund.currency)
        capital: list[Decimal | None] = []
        for rank in (BEFORE, ALONGSIDE, AFTER):
            own = [row.held for row in balances if row.party == HOUSE and ranks[row.tranche] == rank]
            elsewhere = (rank in shared) != (fund.level == OF_THE_HOUSE)
            capital.append(None if elsewhere and not own else sum(own, zero))
        members = _members(history, fund, balances, liabilities) if fund.level != OF_THE_HOUSE else [None] * 7
        result.resources.append((*level, *capital, *members))
        of_members = [row for row in collateral if row.party != HOUSE]
        for description, column in (("PreHaircut", "before_haircut"), ("PostHaircut", "after_haircut")):
            result.assets.append((*level, description, *_assets(collateral, column, zero)))
            result.members_assets.append((*level, description, *_assets(of_members, column, zero)))
        if _has_unplaced_cash(collateral):
            result.notes.append(f"{fund.name}: the book does not say where all cash is kept; it is only in 4_3_15.")
    if shared:
        result.notes.append("Capital that the services share is given once, in the row whose level is CCP.")
    result.notes += [
        f"The layer {layer.name} ({layer.clause}) is not prefunded, so it is not in 4_1_1 to 4_1_3."
        for layer in rulebook.layers(lambda traits: traits.is_own_account)
    ]
    return result


def _total(values: Iterable[Decimal | None], zero: Decimal) -> Decimal | None:
    """A sum with an unknown part is unknown."""
    known = list(values)
    return None if None in known else sum(filter(None, known), zero)


def _members(
    history: History, fund: DisclosedFund, balances: list[Any], liabilities: list[Any]
) -> list[Decimal | None]:
    zero = to_decimal(0, fund.currency)
    posted: dict[str, Decimal] = {}
    balances, liabilities = ([row for row in rows if row.party != HOUSE] for rows in (balances, liabilities))
    state = history.state
    required = [row for row in balances if is_under_requirement(state, state.account(row.party, row.service))]
    for row in (row for row in balances if row.held or (row.required and row in required)):
        posted[row.party] = posted.get(row.party, zero) + row.held
    total = sum(posted.values(), zero)
    sums = sorted(sum((posted[member] for member in each.members), zero) for each in grouped(state, posted))
    count = len(sums)

    def share(top: int, applies: bool) -> Decimal | None:
        if not (applies and total):
            return None
        part = Fraction(sum(sums[-top:], zero)) / Fraction(total)
        return Decimal(f"{round(part * 10_000)}e-4")

    return [
        sum((row.required for row in required), zero),
        total,
        _total([*(row.guarantee for row in liabilities), _pledged(history, fund)], zero),
        _total((row.replenishment for row in liabilities), zero),
        share(5, 10 <= count < 25),
        share(5, count >= 25),
        share(10, count >= 25),
    ]


def _pledged(history: History, fund: DisclosedFund) -> Decimal:
    """What is left of survivors' other guarantees, where `liability` leaves them out. They go with the first market."""
    state = history.state
    layers = {layer.name for layer in history.rulebook.fed_by(Source.PLEDGES)}
    if all(is_liable_for(state, layer.traits) for layer in history.rulebook.fed_by(Source.PLEDGES)):
        return to_decimal(0, fund.currency)
    first = history.rulebook.markets[0] in fund.services
    left = {party: amount for party, amount in state.pledges.items() if first and not state.in_default(party)}
    for share in all_shares(state):
        if share.layer in layers and share.party in left:
            left[share.party] -= share.amount
    return to_decimal(sum(max(0, amount) for amount in left.values()), fund.currency)


def _has_unplaced_cash(collateral: list[Any]) -> bool:
    return any(row.asset_class == _UNPLACED and row.before_haircut for row in collateral)


def _assets(collateral: list[Any], column: str, zero: Decimal) -> list[Decimal | None]:
    unplaced = _has_unplaced_cash(collateral)
    values: dict[str, list[Decimal | None]] = {name: [] for name in (*_CLASSES, _UNPLACED)}
    for row in collateral:
        values.get(row.asset_class, values["other"]).append(getattr(row, column))
    cells = [None if unplaced and name in _CASH else _total(values[name], zero) for name in _CLASSES]
    return [*cells, _total((getattr(row, column) for row in collateral), zero)]
