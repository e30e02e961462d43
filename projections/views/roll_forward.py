"""A period's roll-forward, the movements behind it, and its tie to the general ledger."""

from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from ledger import History
from ledger.derived.valuation import stale, value
from ledger.instants import TICK
from ledger.money import to_decimal
from ledger.postings.chart import party_of
from ledger.state import State
from projections.account_codes import account_codes_of
from projections.declaration import AUDIT, Money, Note, declare
from projections.views.collateral import stale_notes
from projections.year_end.kinds import MovementKind
from projections.year_end.period import PeriodOptions, period_start
from projections.year_end.rolling import FundHolding, Rolled

_KINDS = tuple(kind.value for kind in MovementKind)


class RolledForward(NamedTuple):
    """One account over the period. What lowers the balance is negative, so the columns add up to the last.

    Columns:
        opening: What was held just before the period, after haircut.
        brought_forward: Cash and assets with which the book began, if it began in the period.
        paid_in: Cash that was paid in, in the account's own currency.
        paid_out: Cash that was paid out, in the account's own currency.
        returned_payments: Payments in or out that the bank took back.
        assets_in: Securities, guarantees and foreign cash that came in, at that day's value after haircut.
        assets_out: Securities, guarantees and foreign cash that went out, at that day's value after haircut.
        default_losses: What defaults took, less what revised losses put back.
        other_losses: What losses without a default took, less what was put back.
        set_off: What moved between the account and the party's debts or claims: a set-off, or a share of a loss that
            its collateral fell short of.
        transfers: What moved to or from another account in the fund, as in a merger.
        other: Any other movement. The view movements names the commands behind it.
        revaluation: Changes in prices, rates and haircuts, and the haircut that is freed when an asset is sold.
        closing: What was held at the end of the period, after haircut.
    """

    party: str
    service: str
    tranche: str
    currency: str
    opening: Money
    brought_forward: Money
    paid_in: Money
    paid_out: Money
    returned_payments: Money
    assets_in: Money
    assets_out: Money
    default_losses: Money
    other_losses: Money
    set_off: Money
    transfers: Money
    other: Money
    revaluation: Money
    closing: Money


@declare(
    RolledForward,
    group=AUDIT,
    sections=("service", "currency", "tranche"),
    totals=("opening", *_KINDS, "closing"),
    sparse=_KINDS,
)
def roll_forward(history: History, options: PeriodOptions) -> Iterator[RolledForward | Note]:
    """What every party held when a period began, each kind of movement, and what it held at the end."""
    start = period_start(history, options.since)
    ends = (history.at(start - TICK).state, history.state)
    for rolled in Rolled(history, start).accounts:
        account = rolled.account
        amounts = (rolled.opening, *map(rolled.total, MovementKind), rolled.closing)
        figures = (to_decimal(amount, account.currency) for amount in amounts)
        yield RolledForward(account.party, account.service, account.tranche, account.currency, *figures)
        if options.member in (None, account.party) and options.service in (None, account.service):
            for state in (state for state in ends if account.key in state.accounts):
                yield from stale_notes(stale(state, state.accounts[account.key]))
            if rolled.total(MovementKind.OTHER):
                yield Note("The view movements names the commands behind the column other.")


class PeriodMovement(NamedTuple):
    """What one command moved in one account over the period.

    Columns:
        kind: The column of the roll-forward in which it counts.
        command: The command. Empty for a change in value that came with time alone.
        entries: How many entries made the movement.
        amount: Their total. It is negative if it lowers the balance.
    """

    party: str
    service: str
    tranche: str
    currency: str
    kind: str
    command: str
    entries: int | None
    amount: Money


@declare(PeriodMovement, group=AUDIT, sections=("service", "currency", "tranche"), totals=("amount",))
def movements(history: History, options: PeriodOptions) -> Iterator[PeriodMovement]:
    """The roll-forward's movements, by the command that made them."""
    for rolled in Rolled(history, period_start(history, options.since)).accounts:
        account = rolled.account
        for cause in sorted(rolled.amounts, key=lambda cause: (_KINDS.index(cause.kind), cause.command)):
            yield PeriodMovement(
                party=account.party,
                service=account.service,
                tranche=account.tranche,
                currency=account.currency,
                kind=cause.kind.value,
                command=cause.command,
                entries=rolled.entries.get(cause),
                amount=to_decimal(rolled.amounts[cause], account.currency),
            )


class TiedAccount(NamedTuple):
    """One general-ledger account in one currency, over the period.

    Columns:
        account: The account's name in the book.
        opening: Its balance just before the period. A debit is positive, and a credit negative.
        debit: The period's debits.
        credit: The period's credits.
        closing: Its balance at the end of the period. A debit is positive, and a credit negative.
        party: The party whose account it is, if any.
        held: What the closing balance counts for in the fund, after haircut. Empty for an account outside the fund.
        held_in: The currency of that value.
        code: The house's own code for the account.
    """

    account: str
    currency: str
    opening: Money
    debit: Money
    credit: Money
    closing: Money
    party: str
    held: Decimal | None
    held_in: str
    code: str


@declare(
    TiedAccount,
    group=AUDIT,
    sections=("currency",),
    totals=("opening", "debit", "credit", "closing"),
    extras=("code", "opening", "debit", "credit", "party"),
)
def ledger_tie(history: History, options: PeriodOptions) -> Iterator[TiedAccount]:
    """Each general-ledger account over a period, beside what it counts for in the roll-forward's closing balance."""
    rolled = Rolled(history, period_start(history, options.since))
    codes = account_codes_of(history)
    for key in sorted(rolled.closing, key=lambda key: key[::-1]):
        name, currency = key
        amounts = (rolled.opening.get(key, 0), rolled.debits[key], rolled.credits[key], rolled.closing[key])
        if any(amounts) and options.service in (None, *name[2:]):
            opening, debit, credit, closing = (to_decimal(amount, currency) for amount in amounts)
            own = rolled.holding_of(name, currency)
            yield TiedAccount(
                account=":".join(name),
                currency=currency,
                opening=opening,
                debit=debit,
                credit=credit,
                closing=closing,
                party=party_of(name),
                held=_worth(history.state, own, -rolled.closing[key]) if own else None,
                held_in=own.account.currency if own else "",
                code=codes.of(name, currency),
            )


def _worth(state: State, own: FundHolding, quantity: int) -> Decimal:
    amount = value(state, own.account, own.asset, quantity) if own.asset and quantity else quantity
    return to_decimal(amount, own.account.currency)
