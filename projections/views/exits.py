from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from ledger import History
from ledger.derived.exits import exit_date, has_left, release_day
from ledger.derived.standing import stands
from ledger.derived.valuation import held
from ledger.keys import account_key
from ledger.money import to_decimal
from ledger.rulebook import provisions
from projections.declaration import FUND, Filters, Money, declare


class Leaver(NamedTuple):
    """One leaving member in one service.

    Columns:
        party: The member that is leaving.
        status: notified, confirmed for a later day, left, repaid, or in default.
        notified: The day of its notice.
        exit_date: The day on which its membership ends, once that is settled.
        release: The day on which its contribution is to be repaid.
        liable: Whether it would still answer for a default that was declared now.
        held: What it still holds in the fund, after haircut.
        retained: What the house keeps back as cover for earlier defaults.
    """

    service: str
    currency: str
    party: str
    status: str
    notified: date
    exit_date: date | None
    release: date | None
    liable: bool
    held: Money
    retained: Money


@declare(Leaver, group=FUND, sections=("service", "currency"), extras=("retained", "notified"), needs=provisions.EXITS)
def exits(history: History, options: Filters) -> Iterator[Leaver]:
    """Who is leaving: the exit date, the release date, and whether it would still answer for a new default."""
    state = history.state
    for service, rules in history.rulebook.services.items():
        for name in sorted({*state.exits, *state.service_exits}):
            notice = state.exit_notice(name, service)
            account = state.accounts.get(account_key(name, service))
            if not notice or not (account or service in state.members[name].admitted):
                continue
            left = exit_date(state, name, service)
            value = held(state, account) if account else 0
            retained = account.retained if account else 0
            status = "notified" if left is None else "left" if has_left(state, name, service) else "confirmed"
            if state.in_default(name):
                status = "in default"
            elif account and account.closed and not (account.cash or account.assets):
                status = "repaid"
            release = None if state.in_default(name) else release_day(state, name, service)
            amounts = (to_decimal(amount or 0, rules.currency) for amount in (value, retained))
            liable = account is not None and stands(state, account)
            yield Leaver(service, rules.currency, name, status, notice.notified, left, release, liable, *amounts)
