"""Walking a history for the workings that still hold, and the entries that they rest on."""

import re
from collections import deque
from collections.abc import Iterator, Mapping
from datetime import datetime
from typing import NamedTuple

from pydantic_core import to_json

from ledger import Entry, History
from ledger.events.defaults import DefaultDeclared, LayerApplied
from ledger.events.membership import RequirementNotified
from ledger.events.obligations import ObligationRaised
from ledger.events.opening import ObligationBroughtForward, RequirementBroughtForward
from ledger.events.working import WORKING, WordedWorking, Working
from ledger.instants import TICK
from ledger.keys import LayerOfDefault, Party
from ledger.money import show
from ledger.records.defaults import Default
from ledger.revisions.worded import workings_in
from ledger.rulebook.layers import BEYOND_THE_WATERFALL, UNCOVERED
from ledger.workings import figures
from ledger.workings.audiences import Audience
from ledger.workings.wording import todays_wording
from projections.explanations.balances import Balances
from projections.explanations.explanation import Explanation, Line, concerns, lines_of, splits_among_few
from projections.explanations.old_shares import OldShares

OWN_ENTRIES = 12  # of a party's own entries, the latest so many are named; its balance lists the rest
_DEMANDS = (RequirementNotified, RequirementBroughtForward, ObligationRaised, ObligationBroughtForward)
_DEMANDING = re.compile(b"|".join(to_json(kind.topic) for kind in _DEMANDS))
_SET_RATE = b'"set-rate"'
_WORKINGS = [to_json(kind.topic) for kind in (Working, WordedWorking)]


class _Posted(NamedTuple):
    """What one entry added to the party's share in a layer."""

    entry: int
    change: LayerApplied
    amount: int


def explanations(
    history: History,
    *,
    member: str | None = None,
    service: str | None = None,
    defaulter: str | None = None,
    layer: str | None = None,
    subject: str | None = None,
    reader: Audience = Audience.STAFF,
) -> list[Explanation]:
    """`layer` is a layer, a tranche or a kind of obligation.

    Without a `member`, each step is shown with its totals, and that of one `layer` with all its weights.
    """
    gatherer = _Gatherer(history, member or "", reader, itemised=bool(layer) and not member)
    default = history.state.defaults.get(defaulter or "")
    start = gatherer.keep_to(default) if default and not default.brought_forward else None
    words = [*_WORKINGS, b'"defaulter":', _SET_RATE, *([gatherer.spelling] if member else ())]
    for entry in history.entries(start, holding=words):
        gatherer.see(entry)
    called = history.rulebook.layer_names(lambda traits: traits.is_called)
    return [
        each
        for each in gatherer.found()
        if service in (None, each.service) and defaulter in (None, each.defaulter)
        if layer in (None, *each.step.split(", ")) or (layer == "guarantee" and each.step in called)
        if subject in (None, each.subject) or (subject, each.subject, each.step in called) == ("call", "share", True)
    ]


class _Gatherer:
    def __init__(self, history: History, party: Party, reader: Audience, itemised: bool) -> None:
        self.history = history
        self.party = party
        self.spelling = to_json(party)
        self.reader = reader
        self.itemised = itemised
        self.layers = {*BEYOND_THE_WATERFALL, *(layer.name for layer in history.rulebook.waterfall)}
        self.defaults = history.state.defaults
        self.balances = Balances(history, party)
        self.naming: list[Entry] = []  # the entries that name the party
        self.old_shares = OldShares(party)
        self.steps: list[Explanation] = []
        self.requirements: dict[str, list[Explanation]] = {}  # by service: only the latest notification holds
        self.posted: dict[LayerOfDefault, list[_Posted]] = {}
        self.facts: dict[str, list[int]] = {}  # by defaulter
        self.latest_facts: dict[Party, list[int]] = {}  # the same lists, by member: those of its latest default
        self.rates: dict[str, int] = {}
        self.own: dict[str, deque[int]] = {}  # by service
        self.only: bytes | None = None  # the spelling of the one default that is asked about

    def keep_to(self, default: Default) -> datetime:
        """Gives the instant from which entries must be seen. What they can rest on is found by looking back from it."""
        self.only = to_json(default.defaulter)
        earlier = self.history.at(default.declared - TICK)
        currencies = set(self.history.state.rates)
        for entry in earlier.latest([_SET_RATE]) if currencies else ():
            if entry.verb == "set-rate":
                self.rates.setdefault(entry.stored_command["currency"], entry.number)
            if currencies <= self.rates.keys():
                break
        declared = (each for each in self.defaults.values() if not each.brought_forward)
        before = [each for each in declared if each.declared < default.declared]
        self.latest_facts = {each.party: [] for each in before}
        self._look_back_for_own(earlier, {each.party: each.declared for each in reversed(before)})
        return default.declared

    def _look_back_for_own(self, earlier: History, declared: Mapping[Party, datetime]) -> None:
        """From its declaration on, an entry about a defaulter is a fact of that default, and not the party's own."""
        services = {account.service for account in self.balances.accounts.values()}
        for entry in earlier.latest([self.spelling]) if self.party else ():
            command = entry.stored_command
            in_default_from = declared.get(command.get("defaulter", command.get("member")))
            if "service" in command and not (in_default_from and in_default_from <= entry.at):
                own = self.own.setdefault(command["service"], deque(maxlen=OWN_ENTRIES))
                if len(own) < OWN_ENTRIES:
                    own.appendleft(entry.number)
            if all(len(self.own.get(service, ())) == OWN_ENTRIES for service in services):
                break

    def see(self, entry: Entry) -> None:
        command = entry.stored_command
        named = bool(self.party) and self.spelling in entry.raw
        is_wanted = self.only is None or self.only in entry.raw
        if is_wanted and (
            WORKING in entry.raw or b'"layer-applied"' in entry.raw or (named and _DEMANDING.search(entry.raw))
        ):
            self._see_events(entry)
        if named and self.only is None:
            self.naming.append(entry)
        if b'"share-brought-forward"' in entry.raw or b'"old-share-passed"' in entry.raw:
            self.old_shares.see(entry)
        if entry.verb == "set-rate":
            self.rates[command["currency"]] = entry.number
        elif entry.verb == "declare-default":
            name = next(event.defaulter for event in entry.events if isinstance(event, DefaultDeclared))
            self.facts[name] = self.latest_facts[command["member"]] = [entry.number]
        elif (name := command.get("defaulter", command.get("member"))) in self.latest_facts:
            self.latest_facts[name].append(entry.number)
        elif named and "service" in command:
            self.own.setdefault(command["service"], deque(maxlen=OWN_ENTRIES)).append(entry.number)

    def _see_events(self, entry: Entry) -> None:
        applied = [event for event in entry.events if isinstance(event, LayerApplied)]
        # A true-up runs the default again, and shares its recoveries out again.
        if again := {event.defaulter for event in applied}:
            self.steps = [
                step
                for step in self.steps
                if step.defaulter not in again
                or not (step.subject == "recovery" or (step.subject == "share" and step.step in self.layers))
            ]
        for change in applied:
            if amount := sum(share.amount for share in change.shares if self.party in ("", share.party)):
                key = LayerOfDefault(change.defaulter, change.service, change.layer)
                self.posted.setdefault(key, []).append(_Posted(entry.number, change, amount))
        renewed: dict[str, list[Explanation]] = {}
        for working in workings_in(entry.events):
            if not self.party or concerns(working, self.party):
                kept = renewed.setdefault(working.service, []) if working.subject == "requirement" else self.steps
                kept.append(self._worked(entry, working))
        for event in entry.events:
            if isinstance(event, RequirementNotified) and event.party == self.party:
                lines = [("notified", show(event.amount, event.currency)), ("due", str(event.due))]
                renewed.setdefault(event.service, []).append(
                    self._step(entry, "requirement", "contribution", event.clause, event.service, "", lines)
                )
            elif isinstance(event, RequirementBroughtForward) and event.party == self.party:
                lines = [("brought forward", show(event.amount, event.currency))]
                renewed[event.service] = [
                    self._step(entry, "requirement", "contribution", "", event.service, "", lines)
                ]
            elif isinstance(event, ObligationRaised | ObligationBroughtForward) and event.party == self.party:
                lines = [
                    ("amount", show(event.amount, event.currency)),
                    ("due", str(event.due)),
                    ("payment reference", event.id),
                ]
                cause = event.cause if event.cause in self.defaults else ""
                subject = "recovery" if event.kind == "redistribution" else "call"
                self.steps.append(
                    self._step(entry, subject, event.kind.value, event.clause, event.service, cause, lines)
                )
        self.requirements |= renewed

    def _worked(self, entry: Entry, working: Working) -> Explanation:
        lines = lines_of(working, self.party, self.reader, itemised=self.itemised)
        name = todays_wording().step(working)
        step = self._step(entry, working.subject, name, working.clause, working.service, working.defaulter, lines)
        rated = {figure.currency for figure in working.inputs if figure.key == figures.RATE.key}
        step.rests_on = sorted({*step.rests_on, *(self.rates[currency] for currency in rated & self.rates.keys())})
        step.among_few = splits_among_few(working)
        return step

    def _step(
        self, entry: Entry, subject: str, step: str, clause: str, service: str, defaulter: str, lines: list[Line]
    ) -> Explanation:
        earlier = [
            number for changes in self.posted.values() for number, change, _ in changes if change.defaulter == defaulter
        ]
        rests_on = {entry.number, *earlier, *self.facts.get(defaulter, ()), *self.own.get(service, ())}
        return Explanation(subject, step, clause, service, defaulter, self.party, entry.number, lines, sorted(rests_on))

    def found(self) -> Iterator[Explanation]:
        yield from self.old_shares.explanations()
        for key, changes in self.posted.items():
            self._add_what_was_posted(key, changes)
        yield from sorted(self.steps, key=lambda step: (step.entry, step.subject != "share"))
        yield from (step for _, steps in sorted(self.requirements.items()) for step in steps)
        self.balances.look_back(self.naming)
        yield from self.balances.explanations()

    def _add_what_was_posted(self, key: LayerOfDefault, changes: list[_Posted]) -> None:
        """Where no single working gives what is borne in a layer, its last step lists each entry's part."""
        shares = (step for step in self.steps if step.subject == "share")
        own = [step for step in shares if LayerOfDefault(step.defaulter, step.service, step.step) == key]
        if not own:
            own = [self._without_a_working(key, changes)]
            self.steps += own
        if len(changes) > 1 or len(own) > 1 or key.layer == UNCOVERED:
            currency = changes[-1].change.currency
            own[-1].lines += [(f"posted by entry {each.entry}", show(each.amount, currency)) for each in changes]
            own[-1].lines.append(("borne in this layer", show(sum(each.amount for each in changes), currency)))

    def _without_a_working(self, key: LayerOfDefault, changes: list[_Posted]) -> Explanation:
        why = "What no layer covers." if key.layer == UNCOVERED else "The loss no longer reaches this layer."
        return Explanation(
            subject="share",
            step=key.layer,
            clause=changes[-1].change.clause,
            service=key.service,
            defaulter=key.defaulter,
            party=self.party,
            entry=changes[-1].entry,
            lines=[("method", why)],
            rests_on=[*self.facts.get(key.defaulter, ()), *(each.entry for each in changes)],
        )
