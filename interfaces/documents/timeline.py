"""A default's timeline, in words."""

from collections.abc import Iterator
from datetime import date
from itertools import groupby
from typing import NamedTuple

from interfaces.documents.paper import Timeline, TimelineLine, day, figure, words
from ledger import History
from ledger.events.obligations import KINDS
from ledger.money import to_decimal
from ledger.values import HOUSE
from projections.default_report import TimelineStep, timeline

_SENTENCES = {
    "default-declared": "{defaulter} is declared in default",
    "default-brought-forward": "The default of {defaulter} is brought forward from before the book began",
    "share-brought-forward": "{amount} that {parties} had still to get back{where} is brought forward",
    "obligation-brought-forward": "{kind}{where}: {amount} owed {direction} {parties}, due {due}, is brought forward",
    "old-share-passed": "{amount} of the share of {parties}{where} passes to the house",
    "loss-recorded": "The close-out loss{where} stands at {amount}",
    "collateral-recorded": "Margin collateral realised{where} stands at {amount}",
    "layer-applied": "The waterfall{where} is run on a loss of {amount}",
    "layer-applied, again": "The waterfall{where} is run again, and the loss changes by {amount}",
    "layer-applied, moved": "{moved} of the loss{where} passes to other layers or parties",
    "gains-distributed": "Gains withheld{where} stand at {amount}",
    "asset-sold": "Assets of {parties}{where} are realised for {amount}",
    "certificate-issued": "Certificate {detail} is issued, with an excess loss of {amount}",
    "obligation-raised": "{kind}{where}: {amount} is owed {direction} {parties}, due {due}",
    "obligation-met": "{kind}{where}: {amount} is paid {direction} {parties}",
    "obligation-cut": "{kind}{where}: {amount} owed {direction} {parties} is cancelled",
    "obligation-reopened": "{kind}{where}: the bank takes back {amount} that was paid {direction} {parties}",
    "cash-moved": "{amount} leaves the fund's bank account for the close-out{where}",
    "cash-moved, back": "{amount} that was paid for the close-out{where} comes back",
    "recovered": "{amount} is recovered{where}{source}, net of costs",
    "recovery-returned": "The bank takes back a recovery of {amount}{where}",
    "proceeds-passed-on": "Insurance proceeds of {amount} are no longer needed, and pass to other defaults",
    "gain-recorded": "The close-out{where} has left a gain of {amount}",
    "debt-written-off": "{kind}{where}: {amount} owed by {parties} is written off",
    "debt-written-off, revived": "{kind}{where}: {amount} that was written off for {parties} is owed again",
    "loss-paid-by-house": "The house pays {amount} of the loss{where} from its own money",
    "recovery-costs-incurred": "The house pays {amount} in recovery costs",
    "recovery-costs-met": "{amount} of a recovery meets the house's earlier costs",
    "estate-claim-changed": "Of the claim on the estate, {amount} is {detail}",
    "recovery-given-up": "{amount} that {parties} had still to get back{where} is written off",
    "estate-closed": "The estate is closed",
    "default-ended": "The default ends",
    "vote-closed": "The vote on a cash call{where} is {detail}",
}


class _Dated(NamedTuple):
    day: date
    what: str
    time: str = ""
    entries: str = ""


def timeline_of(history: History, defaulter: str) -> Timeline:
    happenings = sorted([*_recorded(history, defaulter), *_periods(history, defaulter)], key=lambda each: each.day)
    lines = []
    for today, own in groupby(happenings, lambda each: each.day):
        for number, each in enumerate(own):
            lines.append(TimelineLine("" if number else day(today), each.time, each.what, each.entries))
    return Timeline(lines)


def _recorded(history: History, defaulter: str) -> Iterator[_Dated]:
    applied: set[str] = set()
    for moment in timeline(history, defaulter):
        topic = moment.what.topic
        service = moment.what.service
        if topic == "layer-applied":
            if service in applied:
                topic += ", again" if moment.minor else ", moved"
            applied.add(service)
        first = min(moment.entries)
        last = max(moment.entries)
        entries = f"entry {first}" if first == last else f"entries {first}\u2013{last}"
        yield _Dated(moment.at.date(), _sentence(topic, moment, defaulter), f"{moment.at:%H:%M}", entries)


def _sentence(topic: str, moment: TimelineStep, defaulter: str) -> str:
    what = moment.what
    (first, *others) = sorted(moment.parties)
    return _SENTENCES.get(topic, "{topic}{where}").format(
        topic=words(topic),
        defaulter=defaulter,
        where=f" in {what.service}" if what.service else "",
        amount=figure(moment.amount, what.currency),
        moved=figure(to_decimal(moment.added, what.currency), what.currency),
        detail=what.detail,
        kind=words(what.detail),
        direction="by" if what.detail in KINDS and KINDS[what.detail].to_house else "to",
        parties=f"{len(moment.parties)} parties" if others else "the house" if first == HOUSE else first,
        due=day(what.due) if what.due else "",
        source=" from the insurer" if what.detail == "insurer" else "",
    )


def _periods(history: History, defaulter: str) -> Iterator[_Dated]:
    """No entry records the end of an interim period."""
    for service, periods in sorted(history.state.periods.items()):
        for period in periods:
            if any(default.defaulter == defaulter for default in period.defaults):
                ends = "ends" if period.last_day < history.state.today else "is due to end"
                yield _Dated(period.last_day, f"The interim period{service and ' in '}{service} {ends}")
