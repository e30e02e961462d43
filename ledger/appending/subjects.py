"""Which commands undo or outdate which others, so that giving one again is no mere retry."""

from collections.abc import Hashable, Iterable
from datetime import date, datetime
from enum import Enum, auto
from typing import NamedTuple
from zoneinfo import ZoneInfo

from ledger import commands as c
from ledger.commands import Command

Kinds = tuple[type[Command], ...]


class Closeness(Enum):
    """How far apart two commands may take effect, and still speak of the same thing."""

    INSTANT = auto()
    DAY = auto()
    EVER = auto()


class Concern(NamedTuple):
    """Something on which the last command has the last word, among those that agree in `fields` within a `span`.

    Those in `unsettled_by` outdate each of `settled_by`. Without any, each of `settled_by` replaces the others.
    """

    settled_by: Kinds
    fields: tuple[str, ...] = ()
    unsettled_by: Kinds = ()
    span: Closeness = Closeness.DAY


_OF_MEMBER = ("member", "service")
# Each day has its own, so that of a later day replaces nothing.
_DAILY_FIGURES = (
    Concern((c.SetRate,), ("currency",)),
    Concern((c.SetPrice,), ("asset",)),
    Concern((c.SetInterestRate,)),
    Concern((c.RecordKccp,), ("service",)),
    Concern((c.RecordMargin,), (*_OF_MEMBER, "account")),
    Concern((c.RecordFlow,), (*_OF_MEMBER, "account")),
    Concern((c.RecordExposure,), (*_OF_MEMBER, "scenario")),
    Concern((c.RecordPosition,), (*_OF_MEMBER, "contract", "counterparty")),
    Concern((c.RecordQuote,), (*_OF_MEMBER, "contract")),
    Concern((c.CalculateRequirements,), _OF_MEMBER),
    Concern((c.PostponeAdjustment,), ("service",)),
    Concern((c.RequestReplenishment,), ("service",)),
)
# Each stays in force until it is given again, on whatever day.
_LASTING_FIGURES = (
    Concern((c.RecordLoss, c.RecordGain), _OF_MEMBER),
    Concern((c.RecordCollateral,), (*_OF_MEMBER, "currency")),
    Concern((c.RecordClaim,), ("member", "stage")),
    Concern((c.RecordBasketLoss,), ("member", "basket")),
    Concern((c.RecordTermination,), _OF_MEMBER),
    Concern((c.RecordBid,), ("target", "member")),
    Concern((c.SetPriority,), (*_OF_MEMBER, "defaulter")),
    Concern((c.AppointProvider,), _OF_MEMBER),
    Concern((c.NotifyTearUp,), _OF_MEMBER),
    Concern((c.Require,), _OF_MEMBER),
    Concern((c.SetAdjustment,), _OF_MEMBER),
    Concern((c.RetainContribution,), _OF_MEMBER),
    Concern((c.NameSuccessor,), ("member",)),
    Concern((c.Describe,), ("member",)),
    Concern((c.SetBankAccount,), ("member", "currency")),
    Concern((c.IncreaseFund,)),
    Concern((c.Insure,)),
    Concern((c.ReviseNonDefaultLoss,), ("target",)),
    Concern((c.NotifyLossAssets,), ("tranche",)),
    Concern((c.ListAsset, c.DelistAsset), ("asset",)),
    Concern((c.AddClosingDay, c.RemoveClosingDay), ("day",)),
    Concern((c.MapAccount,), ("account", "currency")),
    Concern((c.Amend,), ("set",)),
)
_FIGURES = (*_DAILY_FIGURES, *_LASTING_FIGURES)
_LOSS_FIGURES = (
    *(c.RecordLoss, c.RecordGain, c.RecordCollateral, c.SetPriority, c.RecordBasketLoss, c.RecordAuction, c.RecordBid),
    *(c.PayCashCall, c.PayGuarantee, c.RecordNonDefaultLoss, c.ReviseNonDefaultLoss),
)
_SIZING_FIGURES = (c.Admit, c.Require, c.RecordMargin, c.RecordExposure, c.SetAdjustment)
# Steps that work from the book as they find it, and decisions that another command takes back.
_STEPS = (
    Concern((c.Realise,), (), _LOSS_FIGURES),
    Concern((c.CallGuarantee, c.RequestReplenishment, c.DistributeGains), (), (c.Realise,)),
    Concern((c.DistributeGains,), ("service",), (c.RecordFlow,)),
    Concern((c.CalculateRequirements,), ("service",), _SIZING_FIGURES),
    Concern((c.Require,), ("service",), (c.CalculateRequirements,)),
    Concern((c.CallDeficit,), (), (c.SetRate, c.SetPrice, c.ListAsset, c.DelistAsset)),
    Concern((c.RepayContribution,), _OF_MEMBER, (c.RetainContribution,)),
    Concern((c.InstructPayments,), (), (c.RejectInstruction, c.CancelInstruction, c.ReturnPayment, c.SetBankAccount)),
    Concern((c.AgreeIncrease,), (), (c.IncreaseFund,)),
    Concern((c.OpenVote,), ("service",), (c.CloseVote,)),
    Concern((c.Vote, c.CloseVote), ("service",), (c.OpenVote,)),
    Concern((c.NotifyExit, c.ConfirmExit), _OF_MEMBER, (c.RejectExit,)),
    Concern((c.ClosePeriod,), (), (c.ReopenPeriod,)),
    Concern((c.ReopenPeriod,), (), (c.ClosePeriod,)),
    Concern((c.DeclareDefault,), ("member",), (c.EndDefault,)),
    Concern((c.EndDefault,), ("member",), (c.DeclareDefault,)),
    Concern((c.RejectExit,), _OF_MEMBER, (c.NotifyExit,)),
    Concern((c.RequestRelease,), (), (c.RejectRelease,)),
    Concern((c.ApproveRelease,), ("target",), (c.RejectRelease,)),
)
CONCERNS = (
    *_FIGURES,
    *(step._replace(span=Closeness.INSTANT) for step in _STEPS),
    *(figure._replace(span=Closeness.EVER) for figure in _LASTING_FIGURES),
)


def _by_kind(kinds: Iterable[Kinds]) -> dict[type[Command], list[int]]:
    """For each kind of command, the places in `CONCERNS` that name it."""
    table: dict[type[Command], list[int]] = {}
    for place, named in enumerate(kinds):
        for kind in named:
            table.setdefault(kind, []).append(place)
    return table


# A step leaves another step standing: two services' calls do not replace each other.
OUTDATES = _by_kind(concern.unsettled_by or concern.settled_by for concern in CONCERNS)
FIGURES_SET = _by_kind(concern.settled_by for concern in _FIGURES)
RESTS_ON = _by_kind(concern.settled_by for concern in CONCERNS)


def rival_verbs(kinds: Iterable[type[Command]], *spans: Closeness) -> set[str]:
    """The commands that can replace or outdate one of these kinds, within one of these spans."""
    concerns = [CONCERNS[place] for kind in kinds for place in RESTS_ON.get(kind, ())]
    return {kind.verb for each in concerns if each.span in spans for kind in each.unsettled_by or each.settled_by}


def subjects(places: Iterable[int], command: Command, at: datetime, zone: ZoneInfo) -> list[Hashable]:
    """What exactly a command speaks of, in these places of `CONCERNS`.

    An amendment speaks of each of its parameters, and a description of each of its details.
    """
    found: list[Hashable] = []
    given = vars(command)
    for place in places:
        concern = CONCERNS[place]
        when = _period(concern.span, at, zone)
        if type(command) is c.Amend:
            keys = (setting.partition("=")[0].strip() for setting in command.set.split(";"))
            found += [(place, command.effective or when, key) for key in keys if key]
        elif type(command) is c.Describe:
            found += [(place, when, command.member, detail) for detail in command.changes()]
        else:
            found.append((place, when, *map(given.get, concern.fields)))
    return found


def _period(span: Closeness, at: datetime, zone: ZoneInfo) -> datetime | date | None:
    if span is Closeness.DAY:
        return at.astimezone(zone).date()
    return at if span is Closeness.INSTANT else None
