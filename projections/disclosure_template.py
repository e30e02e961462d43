"""The disclosure in the layout of the files that clearing houses publish. What the book cannot know is None."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from ledger import History
from ledger.calendar import DAY, add_months
from ledger.derived.cover import unstressed
from ledger.derived.defaults import borne
from ledger.instants import instant
from ledger.money import to_decimal
from ledger.rulebook.concepts import Funded, Source, Span
from ledger.rulebook.layers import UNCOVERED
from ledger.state import State
from ledger.values import INSURER
from projections.disclosure import ASSETS, RESOURCES, Disclosure
from projections.funds import OF_A_FUND, OF_THE_HOUSE, DisclosedFund, cleared_funds, funds_of
from projections.stressed_days import StressedDay, stressed_days, twelve_months_to

_LEVEL = ("ReportDate", "ReportLevel", "ReportLevelIdentifier")
_DESCRIBED = (*_LEVEL, "Description", "Currency")
LAYOUT = {
    "AggregatedDataFile": (
        *_LEVEL,
        "Currency",
        *(f"4_1_{number}" for number in range(1, 11)),
        *("4_2_1", "4_4_1", "4_4_2", "4_4_4", "4_4_8", "13_1_1", "13_1_2", "18_4_1", "18_4_2", "18_4_3"),
    ),
    "DataFile_4_3": (*_DESCRIBED, *(f"4_3_{number}" for number in range(1, 16))),
    "DataFile_4_4a": (*_DESCRIBED, "4_4_3", "4_4_6", "4_4_7", "4_4_10"),
    "DataFile_4_4b": (*_DESCRIBED, "4_4_5", "4_4_9"),
}
_COVERS = {"one": "Cover 1", "two": "Cover 2"}

Cells = dict[str, object]  # by column


class TemplateChoices(NamedTuple):
    """What the house decides, and the book does not hold."""

    house_capital: bool = False  # whether 4.3 counts it
    close_out_days: int | None = None


@dataclass(slots=True)
class FilledTemplate:
    """The rows of each file of `LAYOUT`, and why a cell is as it is."""

    rows: dict[str, list[tuple[object, ...]]] = field(default_factory=lambda: {name: [] for name in LAYOUT})
    notes: list[str] = field(default_factory=list)

    def add(self, name: str, cells: Mapping[str, object]) -> None:
        self.rows[name].append(tuple(cells.get(column) for column in LAYOUT[name]))


def with_dots(column: str) -> str:
    """Houses write an item as 4_1_5 or as 4.1.5."""
    return column.replace("_", ".")


def fill_template(history: History, position: Disclosure, choices: TemplateChoices) -> FilledTemplate:
    """`position` is the disclosure at the history's instant, which is the last of a quarter."""
    state = history.state
    filled = FilledTemplate()
    cleared = cleared_funds(state.rulebook)
    year = list(stressed_days(history, twelve_months_to(state.today)))
    quarter_began = add_months(state.today + DAY, -3)
    before = history.at(instant(quarter_began - DAY, state.rulebook.zone, end_of_day=True)).state
    for fund, resources in zip(funds_of(state.rulebook), position.resources, strict=True):
        level: Cells = dict(zip(RESOURCES, (state.today, fund.level, fund.name, fund.currency), strict=False))
        cells: Cells = dict(zip(RESOURCES, resources, strict=True))
        if fund.level == OF_A_FUND:
            cells["4_2_1"] = _kccp(state, fund, quarter_began, filled.notes)
        if fund in cleared:
            days = [each for each in year if each.fund.name == fund.name]
            cells |= _further_resources(state, fund)
            cells |= _stress_terms(state, fund, days, choices)
            cells |= _defaults(before, state, fund, filled.notes)
            for row in _stress_losses(fund, days):
                filled.add("DataFile_4_4a", level | row)
            for row in _excesses(fund, days):
                filled.add("DataFile_4_4b", level | row)
            filled.notes += _doubts_of_stress(state, fund, days)
        filled.add("AggregatedDataFile", cells)
    for assets in position.assets if choices.house_capital else position.members_assets:
        cells = dict(zip(ASSETS, assets, strict=True))
        if choices.house_capital or cells["ReportLevel"] != OF_THE_HOUSE:
            filled.add("DataFile_4_3", cells)
    return filled


def _kccp(state: State, fund: DisclosedFund, quarter_began: date, notes: list[str]) -> Decimal | None:
    """A fund over several services has the sum of those that have a figure."""
    figures = [state.kccp[service] for service in fund.services if service in state.kccp]
    if not figures:
        if any(state.contributions(service) for service in fund.services):
            notes.append(f"{fund.name}: no K_CCP is recorded, so 4_2_1 is empty; see record-kccp.")
        return None
    if (oldest := min(each.day for each in figures)) < quarter_began:
        notes.append(f"{fund.name}: K_CCP dates from {oldest}, before this quarter.")
    return to_decimal(sum(each.amount for each in figures), fund.currency)


def _further_resources(state: State, fund: DisclosedFund) -> Cells:
    """Each applies only under a rulebook with such a layer."""
    rulebook = state.rulebook
    amounts = {}
    if rulebook.fed_by(Source.PROCEEDS):
        accounts = state.accounts.values()
        amounts["4_1_6"] = sum(a.cash for a in accounts if a.party == INSURER and a.service in fund.services)
    own_account = rulebook.layers(lambda traits: traits.is_own_account)
    if caps := [cap for layer in own_account if (cap := layer.traits.cap(Span.DEFAULT))]:
        amounts["4_1_7"] = sum(cap.sum_in(fund.currency) for cap in caps)
    if rulebook.fed_by(Source.POLICY):
        amounts["4_1_10"] = _left_of_policy(state)
    return {column: to_decimal(amount, fund.currency) for column, amount in amounts.items()}


def _left_of_policy(state: State) -> int:
    """A new policy starts with a fresh limit."""
    if state.policy is None:
        return 0
    layers = {layer.name for layer in state.rulebook.fed_by(Source.POLICY)}
    rounds = (each for each in state.rounds.values() if each.position.policy == state.policy)
    return state.policy.limit - sum(share.amount for each in rounds for share in each.shares if share.layer in layers)


def _stress_terms(state: State, fund: DisclosedFund, days: Sequence[StressedDay], choices: TemplateChoices) -> Cells:
    sizing = state.rulebook.sizing
    cells: Cells = {"4_4_1": _COVERS.get(sizing.cover or "") if sizing else None, "4_4_2": choices.close_out_days}
    if _are_known(days):
        cells["4_4_4"] = sum(bool(each.excess(each.one)) for each in days)
        cells["4_4_8"] = sum(bool(each.excess(each.two)) for each in days)
    return cells


def _are_known(days: Sequence[StressedDay]) -> bool:
    return bool(days) and all(each.resources is not None for each in days)


def _stress_losses(fund: DisclosedFund, days: Sequence[StressedDay]) -> Iterator[Cells]:
    measures: dict[str, Callable[[list[int]], int]] = {
        "PeakDayAmountInPast12Months": max,
        "MeanAverageOverPrevious12Months": lambda amounts: round(Fraction(sum(amounts), len(amounts))),
    }
    for description, measure in measures.items():
        cells: Cells = {"Description": description}
        if days:
            cells["4_4_3"] = to_decimal(measure([each.one.amount for each in days]), fund.currency)
            cells["4_4_7"] = to_decimal(measure([each.two.amount for each in days]), fund.currency)
        yield cells


def _excesses(fund: DisclosedFund, days: Sequence[StressedDay]) -> Iterator[Cells]:
    """A row for each day with an excess, in order of date. Without any, one row says so with zeros."""
    described: Cells = {"Description": "AmountExceeded"}
    if not _are_known(days):
        yield described
        return
    for each in [each for each in days if each.excess(each.two)] or days[:1]:
        one, two = (to_decimal(each.excess(loss) or 0, fund.currency) for loss in (each.one, each.two))
        yield described | {"4_4_5": one, "4_4_9": two}


def _doubts_of_stress(state: State, fund: DisclosedFund, days: Sequence[StressedDay]) -> Iterator[str]:
    if not days:
        if any(state.contributions(service) for service in fund.services):
            yield f"{fund.name}: no stress exposures are recorded, so the figures of 4_4 are empty."
        return
    fresh = sum(each.is_fresh for each in days)
    repeats = "; the others repeat the day before" if fresh < len(days) else ""
    counted = f"{len(days)} business days from {days[0].day}, {fresh} with new exposures"
    yield f"{fund.name}: 4_4 rests on {counted}{repeats}."
    if unknown := [each.day for each in days if each.resources is None]:
        yield f"{fund.name}: a rate is lacking on {unknown[0]}, so the days and amounts of any excess are unknown."
    if lacking := {name for service in fund.services for name in unstressed(state, service)}:
        yield f"{fund.name}: exposures are missing, and count as 0, for {len(lacking)}; dfl status names them."


def _defaults(before: State, state: State, fund: DisclosedFund, notes: list[str]) -> Cells:
    """The whole figures so far of each default that was realised, or whose layers changed, in the quarter."""
    margin_layers = state.rulebook.layer_names(lambda traits: traits.funded is Funded.FROM_MARGIN)
    by_layer: Counter[str] = Counter()
    for name, default in state.defaults.items():
        if default.brought_forward:
            if default.day > before.today and any(service in default.losses for service in fund.services):
                notes.append(f"{fund.name}: the default of {name} came before the book, so it is not in 13_1.")
            continue
        if default.pending and any(service in default.losses for service in fund.services):
            notes.append(f"{fund.name}: the latest loss on {name} has not been realised, so it is not in 13_1.")
        if (now := _by_layer(state, name, fund)) != _by_layer(before, name, fund):
            by_layer.update(now)
    if not by_layer:
        return {}
    loss = sum(by_layer.values())
    margin = sum(by_layer[layer] for layer in margin_layers)
    beyond = to_decimal(loss - margin, fund.currency)
    return {
        "13_1_1": f"Loss of {beyond:f} beyond margin"
        + (f" of {to_decimal(margin, fund.currency):f}" if margin else ""),
        "13_1_2": beyond - to_decimal(by_layer[UNCOVERED], fund.currency),
    }


def _by_layer(state: State, defaulter: str, fund: DisclosedFund) -> Counter[str]:
    table = borne(state, defaulter)
    sums: Counter[str] = Counter()
    for service in fund.services:
        sums.update({layer: sum(parties.values()) for layer, parties in table.get(service, {}).items()})
    return sums
