"""Payments that are due, and decisions that the house owes."""

from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from functools import partial
from typing import NamedTuple

from ledger import commands
from ledger.calendar import DAY, add_months
from ledger.derived.averages import window
from ledger.derived.cover import participants
from ledger.derived.deadlines import current_obligations, due_time, is_overdue
from ledger.derived.defaults import awaited, uncovered
from ledger.derived.exits import exit_date, has_left
from ledger.derived.schedule import contribution_day, notification_day
from ledger.events.obligations import ObligationKind
from ledger.keys import CurrencyCode, ServiceName
from ledger.records.defaults import Default
from ledger.records.obligations import Obligation
from ledger.rulebook.layers import clause_of_uncovered
from ledger.state import State
from ledger.values import HOUSE
from projections.findings.finding import Finding, Level, found, urgency
from projections.remedies import COLLECTIONS, Remedy, payment_of, remedy


class _DueLater(NamedTuple):
    """Payments that share all this are summed in one finding."""

    due: date
    kind: ObligationKind
    service: ServiceName
    currency: CurrencyCode
    clause: str


def direct_debit(state: State) -> time | None:
    rules = state.rulebook.requirements
    if rules.cut_off is None or rules.direct_debit_minutes is None:
        return None
    return (datetime.combine(state.today, rules.cut_off) - timedelta(minutes=rules.direct_debit_minutes)).time()


def month_end(state: State, day: date) -> date:
    """The last business day of the month that `day` is in."""
    return state.rulebook.business_days.after(add_months(day.replace(day=1), 1), -1)


def payments(state: State) -> Iterator[Finding]:
    """One row for each that is due; later ones are summed."""
    later: dict[_DueLater, list[int]] = {}
    for o in (each for each in current_obligations(state) if each.outstanding):
        if held_back := _held_back(state, o):
            yield held_back
            continue
        if o.due > state.today:
            later.setdefault(_DueLater(o.due, o.kind, o.service, o.currency, o.clause), []).append(o.outstanding)
            continue
        what = f"{'owes' if o.kind.to_house else 'is owed'} {o.kind}"
        if cut_off := due_time(state, o):
            debit = direct_debit(state)
            what += f" by {cut_off:%H:%M}" + (f"; direct debit at {debit:%H:%M}" if debit else "")
        late = is_overdue(state, o)
        level: Level = "alert" if late else "today"
        money = (o.outstanding, o.currency)
        yield found(
            level,
            "overdue" if late else "due",
            what,
            o.clause,
            (payment_of(state, o), COLLECTIONS),
            party=o.party,
            service=o.service,
            money=money,
            due=o.due,
        )
    for (due, kind, service, currency, clause), amounts in later.items():
        what = f"{kind}, {len(amounts)} {'in' if kind.to_house else 'out'}"
        yield found(
            "notice",
            "due later",
            what,
            clause,
            (COLLECTIONS,),
            service=service,
            money=(sum(amounts), currency),
            due=due,
        )


def _held_back(state: State, obligation: Obligation) -> Finding | None:
    """A repayment that the house must not make, though the book shows it as owed."""

    def because(why: str, how: Remedy) -> Finding:
        return found(
            "notice",
            "held back",
            f"its {obligation.kind} {why}",
            obligation.clause,
            (how,),
            party=obligation.party,
            service=obligation.service,
            money=(obligation.outstanding, obligation.currency),
            due=obligation.due,
        )

    if obligation.kind == ObligationKind.RELEASE and state.in_default(obligation.party):
        request = payment_of(state, obligation).fields.get("target")
        return because("is not paid to a defaulter", remedy(commands.RejectRelease, target=request))
    if obligation.kind == ObligationKind.EXIT_RELEASE and obligation.due <= state.today:
        account = state.account(obligation.party, obligation.service)
        if account.retained is None and (names := awaited(state, account)):
            return because(f"waits for the loss of {', '.join(names)}", _sharing_out(state.defaults[names[0]]))
    return None


def _sharing_out(default: Default) -> Remedy:
    """The next step towards the waterfall."""
    return remedy(commands.Realise) if default.pending else remedy(commands.RecordLoss, member=default.party)


def decisions(state: State) -> Iterator[Finding]:
    rulebook = state.rulebook
    for r in (release for release in state.releases.values() if not release.due):
        level = urgency(state, r.answer_by)
        money = (r.amount, state.currency(r.service))
        what = f"approve or reject the release {r.ref}"
        yield found(
            level,
            "decision",
            what,
            rulebook.releases.clause,
            (remedy(commands.ApproveRelease, target=r.ref), remedy(commands.RejectRelease, target=r.ref)),
            party=r.party,
            service=r.service,
            money=money,
            due=r.answer_by,
        )
    for name, service, notice in state.exit_notices() if rulebook.exits else ():
        clause = (rulebook.exits or rulebook.membership).cite("answer_days")
        left = exit_date(state, name, service)
        if left is None:
            level = urgency(state, notice.answer_by) if notice.answer_by else "notice"
            what = f"confirm or reject its exit notice of {notice.notified}"
            leaver = {"member": name, "service": service}
            answers = (remedy(commands.ConfirmExit, **leaver), remedy(commands.RejectExit, **leaver))
            yield found(level, "decision", what, clause, answers, party=name, service=service, due=notice.answer_by)
        elif not has_left(state, name, service):
            how = Remedy("exits", {"member": name})
            yield found("notice", "exit", "leaves", clause, (how,), party=name, service=service, due=left)
    clause = rulebook.losses.clause
    for name, default in state.defaults.items():
        if default.pending or not (default.losses or default.ended):
            what = "realise its recorded loss" if default.pending else "is in default; record its loss"
            yield found("today", "decision", what, clause, (_sharing_out(default),), party=default.party)
        for service, amounts in (each for each in default.uncalled.items() if each[1]):
            money = (sum(amounts.values()), state.currency(service))
            what = f"call the guarantees for {name}"
            how = remedy(commands.CallGuarantee, service=service)
            yield found("today", "decision", what, clause, (how,), service=service, money=money)
    if any(loss.unallocated for loss in state.non_default_losses.values()):
        yield found("today", "decision", "realise the non-default loss", clause, (remedy(commands.Realise),))
    for vote in (vote for vote in state.votes if vote.passed is None):
        clause = (rulebook.last_resort.cash_call or rulebook.losses).clause
        what = f"close the vote on {vote.defaulter}'s default"
        how = remedy(commands.CloseVote, member=state.defaults[vote.defaulter].party, service=vote.service)
        yield found("today", "decision", what, clause, (how,), service=vote.service)


def open_losses(state: State) -> Iterator[Finding]:
    clause = clause_of_uncovered(state.rulebook.waterfall)
    for name, default in state.defaults.items():
        for service in default.losses:
            if (left := uncovered(state, default, service)) > 0:
                what = f"left of the loss on {name}"
                money = (left, state.currency(service))
                how = Remedy("checklist", {"defaulter": name})  # which has the tools that the rulebook gives
                yield found("alert", "uncovered", what, clause, (how,), party=HOUSE, service=service, money=money)


def periods(state: State) -> Iterator[Finding]:
    clause = (state.rulebook.interim or state.rulebook.losses).clause
    for service, own in state.periods.items():
        for period in (each for each in own if each.start <= state.today <= each.last_day):
            what = f"open since {period.start}"
            how = Remedy("interim", {})
            yield found("notice", "interim period", what, clause, (how,), service=service, due=period.last_day)


def calculations(state: State) -> Iterator[Finding]:
    """The house's own deadlines for setting requirements."""
    rules = state.rulebook.requirements
    sizing = state.rulebook.sizing
    today = state.today
    for service in state.rulebook.markets:
        if not (members := participants(state, service)):
            continue
        since = min(state.members[name].admitted[service] for name in members)
        last = state.calculated.get(service, date.min)
        deadline = partial(found, service=service, remedies=(remedy(commands.CalculateRequirements, service=service),))
        if rules.contribution_days:
            day = contribution_day(state, service, today + DAY)
            by = notification_day(state, day)
            done = state.notified_for.get(service, date.min) >= day
            if not done and since < by:
                what = f"notify the requirements for {day}"
                yield deadline(urgency(state, by), "deadline", what, rules.clause, due=by)
        elif sizing and sizing.quarter_days:
            if max(last + DAY, since) <= (day := window(state.rulebook, today).last):
                what = f"calculate the requirements as at {day}"
                yield deadline("today", "deadline", what, sizing.cite("quarter_days"))
        elif sizing and sizing.month_end:
            missed = month_end(state, add_months(today, -1))
            by = missed if since < missed and last < missed.replace(day=1) else month_end(state, today)
            if last < by.replace(day=1) or last < by == today:
                what = "calculate the month's requirements"
                yield deadline(urgency(state, by), "deadline", what, sizing.cite("month_end"), due=by)
