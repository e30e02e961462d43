"""The figures of one default, for the board and the regulator: who bore what, and what happened when."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from enum import IntEnum
from typing import NamedTuple

from ledger import History, Refusal
from ledger.events import Event
from ledger.events.banking import CashMoved
from ledger.events.collateral import AssetSold
from ledger.events.defaults import CertificateIssued, CollateralRecorded, GainRecorded, LayerApplied, LossRecorded
from ledger.events.endings import (
    DebtWrittenOff,
    EstateClaimChanged,
    LossPaidByHouse,
    RecoveryCostsIncurred,
    RecoveryCostsMet,
    RecoveryGivenUp,
)
from ledger.events.last_resort import GainsDistributed, VoteClosed
from ledger.events.obligations import ObligationCut, ObligationMet, ObligationRaised
from ledger.events.opening import ObligationBroughtForward, OldSharePassed, ShareBroughtForward
from ledger.events.recoveries import ProceedsPassedOn, Recovered
from ledger.events.returns import ObligationReopened, RecoveryReturned
from ledger.events.working import WordedWorking, Working
from ledger.money import to_decimal
from ledger.records.defaults import Default
from ledger.rulebook.concepts import Funded
from ledger.rulebook.layers import ESTATE, UNCOVERED
from ledger.store.entries import encode
from ledger.values import HOUSE, INSURER
from projections import view

# Those that come an entry for each party, and are told once for each day.
_BY_DAY = (ObligationMet, ObligationBroughtForward, ShareBroughtForward)
# Events that only carry out or annotate another one of the same entry.
_ASIDE = {
    Working.topic,
    WordedWorking.topic,
    "calls-allocated",
    "recovery-converted",
    "calls-bridged",
    "cash-call-paid",
    "default-realised",
    "recovery-rates-fixed",
    "redistributed",
}


class BorneBy(IntEnum):
    DEFAULTER = 0
    HOUSE = 1
    PREFUNDED = 2
    CALLED = 3
    INSURER = 4
    NOBODY = 5


class Borne(NamedTuple):
    service: str
    currency: str
    layer: str
    clause: str
    bearer: BorneBy
    party: str
    amount: Decimal
    returned: Decimal


class Happening(NamedTuple):
    """`topic` is that of the event. `detail` is an obligation's kind, or what else tells two of a topic apart."""

    topic: str
    detail: str = ""
    service: str = ""
    currency: str = ""
    due: date | None = None


@dataclass(slots=True)
class TimelineStep:
    """Like events of one entry, taken together; payments are taken together over a day."""

    at: datetime
    what: Happening
    minor: int = 0
    added: int = 0  # the positive parts alone
    parties: set[str] = field(default_factory=set)
    entries: set[int] = field(default_factory=set)

    @property
    def amount(self) -> Decimal:
        return to_decimal(self.minor, self.what.currency)


def default_named(history: History, defaulter: str) -> Default:
    defaults = history.state.defaults
    if defaulter not in defaults:
        who = f"only {', '.join(defaults)}, and not {defaulter}," if defaults else "no member"
        message = f"by {history.state.today}, {who} had been declared in default"
        raise Refusal("no-default-to-report", message, field="defaulter")
    return defaults[defaulter]


def borne_of(history: History, defaulter: str) -> tuple[list[Borne], dict[str, Decimal]]:
    """Each party's part in the waterfall's order, and by service what recoveries left over for the estate."""
    back = {(r.service, r.layer, r.party): r.amount for r in view("recoveries", history, defaulter=defaulter).rows}
    editions = history.state.editions
    funds = {
        name for e in editions for name in e.rulebook.layer_names(lambda traits: traits.funded is Funded.IN_ADVANCE)
    }
    rows = []
    for r in view("waterfall", history, defaulter=defaulter).rows:
        named = {
            history.state.defaults[defaulter].party: BorneBy.DEFAULTER,
            HOUSE: BorneBy.HOUSE,
            INSURER: BorneBy.INSURER,
        }
        members = BorneBy.PREFUNDED if r.layer in funds else BorneBy.CALLED
        bearer = BorneBy.NOBODY if r.layer == UNCOVERED else named.get(r.party, members)
        returned = back.get((r.service, r.layer, r.party), to_decimal(0, r.currency))
        rows.append(Borne(r.service, r.currency, r.layer, r.clause, bearer, r.party, r.amount, returned))
    estate: dict[str, Decimal] = {}
    for (service, layer, _), amount in back.items():
        if layer == ESTATE:
            estate[service] = estate.get(service, 0) + amount
    return rows, estate


def timeline(history: History, defaulter: str) -> list[TimelineStep]:
    zone = history.rulebook.zone
    moments: dict[tuple[object, Happening], TimelineStep] = {}
    references = set[str]()
    words = (encode(defaulter), b'"obligation-met"', b'"obligation-cut"', b'"obligation-reopened"')
    for entry in history.entries(default_named(history, defaulter).declared, holding=words):
        at = entry.at.astimezone(zone)
        for event in entry.events:
            for what, party, amount in _happenings(event, defaulter, references):
                occasion = at.date() if isinstance(event, _BY_DAY) else entry.number
                moment = moments.setdefault((occasion, what), TimelineStep(at, what))
                moment.at = at
                moment.minor = moment.minor + amount
                moment.added += max(0, amount)
                moment.parties.add(party)
                moment.entries.add(entry.number)
    return sorted(moments.values(), key=lambda moment: moment.at)


def _happenings(event: Event, defaulter: str, references: set[str]) -> Iterator[tuple[Happening, str, int]]:
    topic = event.topic
    if isinstance(event, ObligationRaised | ObligationBroughtForward) and event.cause == defaulter:
        references.add(event.id)
        yield Happening(topic, event.kind.value, event.service, event.currency, event.due), event.party, event.amount
    elif isinstance(event, ObligationMet | ObligationCut | ObligationReopened) and event.id in references:
        yield Happening(topic, event.kind.value, event.service, event.currency), event.party, event.amount
    elif isinstance(event, DebtWrittenOff) and event.cause == defaulter:
        topic = topic if event.amount > 0 else f"{topic}, revived"
        yield Happening(topic, event.kind.value, event.service, event.currency), event.party, abs(event.amount)
    elif getattr(event, "defaulter", None) != defaulter or topic in _ASIDE:
        return
    elif isinstance(event, LayerApplied):
        for share in event.shares:
            yield Happening(topic, "", event.service, event.currency), share.party, share.amount
    elif isinstance(event, LossRecorded | GainRecorded | CollateralRecorded | Recovered | LossPaidByHouse):
        detail = "insurer" if getattr(event, "from_insurer", False) else ""
        yield Happening(topic, detail, event.service, event.currency), defaulter, event.amount
    elif isinstance(event, RecoveryReturned):
        yield Happening(topic, "", event.service, event.currency), defaulter, event.amount
    elif isinstance(event, ProceedsPassedOn | RecoveryCostsIncurred | RecoveryCostsMet):
        yield Happening(topic, "", "", event.currency), defaulter, event.amount
    elif isinstance(event, EstateClaimChanged):
        yield Happening(topic, event.stage.replace("-", " "), "", event.currency), defaulter, event.amount
    elif isinstance(event, RecoveryGivenUp | ShareBroughtForward | OldSharePassed):
        yield Happening(topic, "", event.service, event.currency), event.party, event.amount
    elif isinstance(event, CashMoved):
        topic = topic if event.amount < 0 else f"{topic}, back"
        yield Happening(topic, "", event.service, event.currency), defaulter, abs(event.amount)
    elif isinstance(event, CertificateIssued):
        yield Happening(topic, str(event.number), "", event.currency), defaulter, event.excess_loss
    elif isinstance(event, AssetSold):
        yield Happening(topic, "", event.service, event.currency), event.party, event.amount
    elif isinstance(event, GainsDistributed):
        yield Happening(topic, "", event.service, event.currency), defaulter, sum(a.haircut for a in event.accounts)
    elif isinstance(event, VoteClosed):
        yield Happening(topic, "passed" if event.passed else "lost", event.service), defaulter, 0
    else:
        yield Happening(topic, "", getattr(event, "service", "")), defaulter, 0
