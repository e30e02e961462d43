"""Figures that are missing or too old, collateral that no longer counts, and rules that have been corrected since."""

from collections.abc import Iterator

from ledger.commands import (
    Contribute,
    DepositAsset,
    RecordExposure,
    RecordMargin,
    SetInterestRate,
    SetPrice,
    SetRate,
    Upgrade,
)
from ledger.derived.averages import Window, window
from ledger.derived.cover import participants, unstressed
from ledger.derived.interest import accruals, interest_rules
from ledger.derived.valuation import listing, stale, stale_rates
from ledger.revising import LATEST_REVISION
from ledger.state import State
from projections.findings.finding import Finding, FindingTopic, found
from projections.remedies import IMPORT, remedy


def market_data(state: State) -> Iterator[Finding]:
    """An alert where it values collateral; a notice where only a default across services would need it."""
    rulebook = state.rulebook
    accounts = [a for a in state.accounts.values() if a.cash or a.assets]
    rules = rulebook.collateral or rulebook.rates
    used = {each for account in accounts for each in stale(state, account)}
    for each in sorted({*used, *stale_rates(state, {account.currency for account in accounts})}, key=str):
        clause = rules.clause if each.what == "price" else rulebook.rates.clause
        how = remedy(SetPrice, asset=each.name) if each.what == "price" else remedy(SetRate, currency=each.name)
        topic: FindingTopic = "stale" if each.day else "missing"
        yield found("alert" if each in used else "notice", topic, str(each), clause, (how,))
    for a in accounts:
        for asset in sorted(a.assets) if not state.in_default(a.party) else ():
            coming = (each for each in state.collateral.listed.get(asset, ()) if each.effective > state.today)
            account = {"member": a.party, "service": a.service}
            instead = (remedy(Contribute, **account), remedy(DepositAsset, **account))
            if not listing(state, asset).eligible:
                what = f"holds {asset}, which is not eligible"
                yield found("alert", "collateral", what, rules.clause, instead, party=a.party, service=a.service)
            elif change := next(coming, None):
                what = f"holds {asset}, " + (
                    f"whose haircut becomes {change.haircut}" if change.eligible else "to be delisted"
                )
                yield found(
                    "notice",
                    "collateral",
                    what,
                    rules.clause,
                    instead,
                    party=a.party,
                    service=a.service,
                    due=change.effective,
                )
    if interest := interest_rules(state):
        unrated = [accrual.span.first for accrual in accruals(state, interest) if accrual.rate is None]
        if unrated:
            what = f"no rate of interest is recorded for {min(unrated)}"
            yield found("notice", "missing", what, interest.clause, (remedy(SetInterestRate, at=min(unrated)),))


def risk_data(state: State) -> Iterator[Finding]:
    if (rules := state.rulebook.sizing) is None:
        return
    yesterday = state.business_days_on(-1)
    most = state.rulebook.rates.max_age_days
    for service in state.rulebook.markets:
        if not (names := participants(state, service)):
            continue
        period = Window(state, service, window(state.rulebook, state.today).first, state.today)
        if not period.days:
            yield found("notice", "missing", f"no margin {period}", rules.clause, (IMPORT,), service=service)
        elif (last := state.margins.daily[service].days[-1]) < yesterday:
            yield found("notice", "stale", f"the latest margin is of {last}", rules.clause, (IMPORT,), service=service)
        for name in names if period.days else ():
            own = Window(state, service, max(period.first, state.members[name].admitted[service]), state.today)
            if (missing := own.days - sum(1 for _ in own.totals(name))) and state.members[name].funder:
                what = f"no margin on {missing} of {own.days} days"
                ways = (IMPORT, remedy(RecordMargin, member=name, service=service))
                yield found("notice", "missing", what, rules.clause, ways, party=name, service=service)
        for name, scenarios in unstressed(state, service).items():
            what = f"no stress exposure for {scenarios[0]}" + (
                f" and {len(scenarios) - 1} more" if scenarios[1:] else ""
            )
            ways = (IMPORT, remedy(RecordExposure, member=name, service=service, scenario=scenarios[0]))
            yield found("alert", "missing", what, rules.cite("cover"), ways, party=name, service=service)
        days = state.exposures[service].days if service in state.exposures else {}
        oldest = min((days[name] for name in names if name in days), default=None)
        if oldest and (state.today - oldest).days > most:
            what = f"stress exposures date from {oldest}"
            yield found("notice", "stale", what, rules.cite("cover"), (IMPORT,), service=service)


def revision(state: State) -> Iterator[Finding]:
    if state.revision < LATEST_REVISION:
        what = f"the book is behind, at revision {state.revision} of {LATEST_REVISION}; see dfl upgrade --dry-run"
        yield found("notice", "revision", what, "", (remedy(Upgrade),))
