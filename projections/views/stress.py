from collections.abc import Iterator
from typing import Annotated, NamedTuple

from pydantic import BeforeValidator, Field, WithJsonSchema

from ledger import History, Refusal
from ledger.commands.margins import RecordExposure
from ledger.derived.cover import participants
from ledger.derived.defaulters import name_of_next_default
from ledger.derived.parties import grouped
from ledger.money import to_decimal
from ledger.refusals import together
from ledger.rules.lookups import in_currency, not_in_default, participant
from ledger.rules.waterfall.what_if import WhatIf
from ledger.slips.grouping import refuse_doubtful_points
from ledger.slips.likeness import NameIndex
from ledger.slips.names import SCENARIO, name_refusal
from ledger.state import State
from ledger.values import Name, Text
from projections.declaration import FUND, Filters, Money, Note, declare
from projections.hypothetical import caveats, what_if_in
from projections.stress.cases import Losses, Scenarios, StressCase, pairs, whole_scenarios
from projections.stress.search import findings_of


def _written(value: object) -> object:
    if not isinstance(value, str):
        return value
    losses = [part.rsplit(maxsplit=2) for part in value.split(";") if part.strip()]
    if any(len(words) != 3 for words in losses):
        raise ValueError("write member, service and amount, as in 'A commodity 90000000; B commodity 40000000'")
    given = [dict(zip(("member", "service", "amount"), words, strict=True), scenario="given") for words in losses]
    for cells in given:
        refuse_doubtful_points(cells)
    return given


class StressFilters(Filters):
    losses: Annotated[tuple[RecordExposure, ...], BeforeValidator(_written), WithJsonSchema({"type": "string"})] = (
        Field(
            (),
            description="Losses beyond margin, as 'A commodity 90000000; B ...'. Default: recorded exposures",
        )
    )
    pairs: bool = Field(False, description="Run every pair of the members given, not all of them at once")
    scenario: Name | None = Field(None, description="Only this scenario")
    case: Text | None = Field(None, description="List every share of this one case, such as 'A + B'")
    top: int = Field(10, ge=1, le=10**6, description="How many of the deepest cases to list for each service")

    @property
    def in_pairs(self) -> bool:
        return self.pairs or not self.losses


class StressFinding(NamedTuple):
    """One result of a stress test.

    Columns:
        finding: "deepest case" for a case that goes far down the waterfall, "worst case" for the case that costs one
            party most, or the default that a share belongs to when one case is listed.
        party: Who bears the amount. Empty in a deepest case.
        case: The scenario, or the pair of members or groups, that is taken to default.
        loss: The case's loss beyond margin. Empty in a worst case.
        layer: The deepest layer that the case reaches, or the layer of a share.
        amount: What that layer bears, or in a worst case all that the party bears.
    """

    service: str
    finding: str
    party: str
    case: str
    currency: str
    loss: Money | None
    layer: str
    amount: Money


@declare(StressFinding, group=FUND, sections=("service", "currency", "finding"))
def stress(history: History, options: StressFilters) -> Iterator[StressFinding | Note]:
    """Hypothetical defaults through the real waterfall: the deepest layer reached, and each member's worst case."""
    state = history.state
    what_if = what_if_in(history)
    if not _chosen(state, options):
        where = f" in {options.scenario}" if options.scenario else ""
        yield Note(f"There are no stress losses{where}; give some, or record exposures.")
        return
    if options.case:
        yield from _shares(what_if, case_losses(state, options), options.case)
    else:
        yield from _worst(what_if, cases_of(state, options), options.top, options.in_pairs)
    yield from caveats(what_if, state)
    yield from _unexposed(state) if not options.losses else ()


def case_losses(state: State, options: StressFilters) -> Losses:
    """The losses of the one case that `options` name."""
    for case in cases_of(state, options):
        if case.name == options.case:
            return case.losses
    message = f"there is no case {options.case!r}; write it as the case column has it"
    raise Refusal("case-is-unknown", message, field="case")


def _chosen(state: State, options: StressFilters) -> Scenarios:
    scenarios = _given(state, options) if options.losses else _recorded(state)
    chosen = {
        s: {name: x for name, x in own.items() if options.scenario in (None, name)} for s, own in scenarios.items()
    }
    return {service: own for service, own in chosen.items() if any(own.values())}


def cases_of(state: State, options: StressFilters) -> list[StressCase]:
    scenarios = _chosen(state, options)
    clearing = {member for service in state.rulebook.markets for member in participants(state, service)}
    given = {member for own in scenarios.values() for losses in own.values() for member in losses}
    groups = grouped(state, clearing | given)
    return list((pairs if options.in_pairs else whole_scenarios)(scenarios, groups))


def _shares(what_if: WhatIf, losses: Losses, case: str) -> Iterator[StressFinding]:
    parties = {name_of_next_default(what_if.state, party): party for party in losses}
    for share in sorted(what_if.run(losses).shares, key=lambda share: share.service):
        currency = what_if.state.currency(share.service)
        finding = f"default of {share.defaulter}"
        loss, amount = (
            to_decimal(n, currency) for n in (losses[parties[share.defaulter]][share.service], share.amount)
        )
        yield StressFinding(share.service, finding, share.party, case, currency, loss, share.layer, amount)


def _worst(what_if: WhatIf, cases: list[StressCase], top: int, in_pairs: bool) -> Iterator[StressFinding | Note]:
    state = what_if.state
    findings = findings_of(what_if, cases, top)
    for service, deepest in sorted(findings.deepest.items()):
        currency = state.currency(service)
        for found in sorted(deepest, reverse=True):
            loss = to_decimal(found.loss, currency)
            amount = to_decimal(found.amount, currency)
            yield StressFinding(service, "deepest case", "", found.case, currency, loss, found.layer, amount)
        for party, worst in sorted(findings.worst[service].items()):
            yield StressFinding(
                service, "worst case", party, worst.case, currency, None, "", to_decimal(worst.amount, currency)
            )
    yield Note(f"{'Pairs' if in_pairs else 'Scenarios'} run: {len(cases):,}. Nothing was recorded.")


def _recorded(state: State) -> Scenarios:
    clearing = {service: set(participants(state, service)) for service in state.exposures}
    return {
        service: {
            name: {p: max(0, n) for p, n in losses.items() if p in clearing[service]}
            for name, losses in own.losses.items()
        }
        for service, own in state.exposures.items()
    }


def _unexposed(state: State) -> Iterator[Note]:
    for service in state.rulebook.markets:
        known = state.exposures[service].days if service in state.exposures else {}
        if missing := [name for name in participants(state, service) if name not in known]:
            named = ", ".join(missing[:10]) + (f" and {len(missing) - 10} more" if missing[10:] else "")
            yield Note(f"No exposure is recorded in {service} for {named}.")


def _given(state: State, options: StressFilters) -> Scenarios:
    scenarios: Scenarios = {}
    wrong = []
    names = NameIndex()
    for loss in options.losses:
        try:
            if twin := name_refusal(SCENARIO, loss.scenario, names):
                raise twin
            not_in_default(state, participant(state, loss.member, loss.service).name)
            own = scenarios.setdefault(loss.service, {}).setdefault(loss.scenario, {})
            if loss.member in own:
                raise Refusal(
                    "loss-is-given-twice", f"{loss.member} has two losses in {loss.service} under {loss.scenario}"
                )
            own[loss.member] = max(0, in_currency(state, loss.amount, loss.currency, state.currency(loss.service)))
        except Refusal as refusal:
            wrong.append(refusal)
    if wrong:
        raise together(wrong)
    return scenarios
