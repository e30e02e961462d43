"""One form for a default's figures, the waterfall and the calls, and before them the declaration if it is wanted."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from interfaces.web.approvals.submission import Submission
from interfaces.web.pages.fields import Control, cleaned
from interfaces.web.pages.page import Page
from interfaces.web.steps.waterfall import WaterfallChoices, percent_in, with_what_follows
from ledger import Refusal, Row, parse_row
from ledger.commands import DeclareDefault, RecordCollateral, RecordLoss, SetRate
from ledger.money import show
from ledger.records.defaults import Loss
from ledger.refusals import together
from ledger.rules.lookups import default_of
from ledger.slips.grouping import refuse_doubtful_points
from projections.checklist.sharing import unrated

ALL_STEPS = {"realise": "true", "guarantees": "true", "replenishment": "true"}


class _Figure(NamedTuple):
    """A row of the form. `controls` fill the fields that they are keyed by, and it is left out if all are empty."""

    cells: dict[str, str]
    controls: dict[str, Control]
    applies: bool = True

    @property
    def typed(self) -> dict[str, str]:
        return {field: text for field, control in self.controls.items() if (text := cleaned(control))}


class WaterfallForm:
    def __init__(self, page: Page, given: Mapping[str, str], *, declaring: bool) -> None:
        self._now = page.site.book.history()
        self._state = self._now.state
        self._given = given
        self._declaring = declaring
        self.party = given.get("member", "").strip()
        self._member = self._state.members.get(self.party)
        self._default = None if declaring else default_of(self._state, self.party)
        every = (*self._losses(), *self._collateral(), *self._rates())
        self._figures = [figure for figure in every if figure.applies or figure.typed]

    @property
    def is_ready(self) -> bool:
        """Whether there is something to preview before anything is typed."""
        return bool(self._default and self._default.losses and self._rows())

    def declaration(self) -> list[Control]:
        if not self._declaring:
            return []
        names = tuple(name for name in sorted(self._state.members) if not self._state.in_default(name))
        member = Control("member", "text", "", True, self.party, names)
        return [member, self._control("reason", "Reason", kind="text")]

    def figures(self, *fields: str) -> list[Control]:
        return [each.controls[field] for each in self._figures for field in fields if field in each.controls]

    def estimated(self) -> Control:
        return self._control("estimated", "The loss is an estimate", kind="checkbox")

    def steps(self) -> Iterator[Control]:
        rulebook = self._state.rulebook
        yield self._control("realise", "Run the waterfall", kind="checkbox")
        if rulebook.layers(lambda traits: traits.is_called):
            yield self._control("guarantees", "Make the calls that the loss reaches", kind="checkbox")
        if rulebook.replenishment:
            yield self._control("replenishment", "Call on members to refill the fund", kind="checkbox")

    def percent(self) -> list[Control]:
        rules = self._state.rulebook.replenishment
        if not (rules and rules.max_percent):
            return []
        return [self._control("percent", "Reset requirements to, in per cent", f"Up to {rules.max_percent}")]

    def submission(self) -> Submission:
        if rows := self._rows():
            return Submission(tuple(rows))
        raise Refusal("field-is-invalid", "give a figure; with those on record, none of the ticked steps is due")

    def _rows(self) -> list[Row]:
        rows = [self._row(figure) for figure in self._figures if figure.typed]
        if self._declaring:
            cells = {"command": DeclareDefault.verb, "member": self.party, "reason": self._given.get("reason", "")}
            rows.insert(0, parse_row(cells, self._now.rulebook.zone))
        ticked = {name: bool(self._given.get(name)) for name in ALL_STEPS}
        percent = percent_in(self._now, self._given.get("percent", ""))
        return with_what_follows(self._now, rows, WaterfallChoices(**ticked, percent=percent))

    def _row(self, figure: _Figure) -> Row:
        """A fault stands beside the control that it is in."""
        source = next(iter(figure.controls.values())).label
        try:
            refuse_doubtful_points(figure.typed)
            return parse_row(figure.cells | figure.typed, self._now.rulebook.zone, source)
        except Refusal as refusal:
            names = {field: control.name for field, control in figure.controls.items()}
            faults = [Refusal(each.name, each.message, field=names.get(each.field, each.field)) for each in refusal]
            raise together(faults) from None

    def _losses(self) -> Iterator[_Figure]:
        estimated = {"estimated": "true"} if self._given.get("estimated") else {}
        for service in self._state.rulebook.markets:
            currency = self._state.currency(service)
            loss: Loss | None = self._default.losses.get(service) if self._default else None
            help = _on_record(loss.amount if loss else None, currency)
            controls = {
                "amount": self._control(f"loss-{service}", f"Loss in {service}, {currency}", help),
                "margin": self._control(f"margin-{service}", f"Margin requirement in {service}, {currency}"),
            }
            cells = {"command": RecordLoss.verb, "member": self.party, "service": service, **estimated}
            yield _Figure(cells, controls, self._clears_in(service))

    def _collateral(self) -> Iterator[_Figure]:
        """By currency, unless the member's services are kept separate."""
        markets = self._state.rulebook.markets
        is_separate = bool(self._member and self._member.separate and len(self._member.admitted) > 1)
        recorded = self._default.collateral if self._default else {}
        cells = {"command": RecordCollateral.verb, "member": self.party}
        for currency in dict.fromkeys(map(self._state.currency, markets)):
            help = _on_record(next((own[currency] for own in recorded.values() if currency in own), None), currency)
            control = self._control(f"collateral-{currency}", f"Margin collateral realised, {currency}", help)
            is_used = any(self._clears_in(each) and self._state.currency(each) == currency for each in markets)
            yield _Figure({**cells, "currency": currency}, {"amount": control}, is_used and not is_separate)
        for service in markets:
            currency = self._state.currency(service)
            help = _on_record(recorded.get(service, {}).get(currency), currency)
            control = self._control(f"collateral-in-{service}", f"Collateral realised in {service}, {currency}", help)
            own = {**cells, "currency": currency, "service": service}
            yield _Figure(own, {"amount": control}, is_separate and self._clears_in(service))

    def _rates(self) -> Iterator[_Figure]:
        wanted = unrated(self._state)
        known = map(self._state.currency, self._state.rulebook.services)
        for currency in dict.fromkeys((*wanted, *known)):
            control = self._control(f"rate-{currency}", f"Today's rate, {currency} per euro")
            yield _Figure({"command": SetRate.verb, "currency": currency}, {"rate": control}, currency in wanted)

    def _clears_in(self, service: str) -> bool:
        members = [self._member] if self._member else self._state.members.values()
        return any(service in member.admitted for member in members)

    def _control(self, name: str, label: str, help: str = "", kind: str = "figure") -> Control:
        return Control(name, kind, help, value=self._given.get(name, ""), label=label)


def _on_record(amount: int | None, currency: str) -> str:
    return "" if amount is None else f"Replaces {show(amount, currency)}"
