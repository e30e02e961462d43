"""What keeps an obligation out of a payment file: obstacles, and doubts that a person may overrule."""

from collections.abc import Iterator

from ledger.derived.standing import pending
from ledger.events.banking import HinderedSum, Hindrance
from ledger.events.obligations import ObligationKind
from ledger.money import show
from ledger.records.banking import BankAccount
from ledger.records.fund import State
from ledger.records.obligations import Obligation, Part
from ledger.refusals import Refusal
from ledger.rules.again import RESTATEMENT
from ledger.rules.deciding import Occasion, step_of
from ledger.rules.payments.settling import command_paying, release_of
from ledger.values import HOUSE

NEW_FOR_DAYS = 5  # business days, in which a party can be asked whether a change of account is its own

_WORDS = {
    Hindrance.HOUSE_HAS_NO_ACCOUNT: "the house has no account in {currency}; give set-bank-account for HOUSE",
    Hindrance.IS_THE_HOUSE: "the house moves its own money itself",
    Hindrance.NO_ACCOUNT: "{party} has no account in {currency}; give set-bank-account",
    Hindrance.NO_MANDATE: "{party} has given no mandate in {currency}, so it pays by transfer",
    Hindrance.NOT_CASH: "it is to be released in securities or another currency, which you deliver yourself",
    Hindrance.NOT_PAYABLE: "the rules do not let that release be paid today; `dfl status` and `dfl exits` say more",
    Hindrance.IN_DEFAULT: "{party} is in default",
    Hindrance.ACCOUNT_IS_NEW: "{party} has had the account {iban} only since {since}",
    Hindrance.HOUSE_ACCOUNT_IS_NEW: "the house has had the account {iban} only since {since}",
    Hindrance.PAID_ONCE: "{party} owes back an earlier payout, which may be this same money",
    Hindrance.HAS_PAID: "{party} has money in suspense or is owed a payment back, which may be this same money",
}
_DOUBTS = {
    Hindrance.IN_DEFAULT,
    Hindrance.ACCOUNT_IS_NEW,
    Hindrance.HOUSE_ACCOUNT_IS_NEW,
    Hindrance.PAID_ONCE,
    Hindrance.HAS_PAID,
}


def obstacle(state: State, owed: Obligation) -> Hindrance | None:
    account = state.banking.account(owed.party, owed.currency)
    if owed.party == HOUSE:
        return Hindrance.IS_THE_HOUSE
    if not state.banking.account(HOUSE, owed.currency):
        return Hindrance.HOUSE_HAS_NO_ACCOUNT
    if not account:
        return Hindrance.NO_ACCOUNT
    if owed.kind.to_house:
        return None if account.mandate else Hindrance.NO_MANDATE
    return None if owed.kind.claim else _obstacle_to_release(state, owed)


def _obstacle_to_release(state: State, owed: Obligation) -> Hindrance | None:
    """The bank is not told to make a payment that the book would refuse to record."""
    release = release_of(state, owed)
    amount = payable_now(state, Part(owed, owed.outstanding))
    if not amount or (release and release.asset):
        return Hindrance.NOT_CASH
    try:
        list(step_of(state, command_paying(state, owed, amount), Occasion("trial")))
    except Refusal:
        return Hindrance.NOT_PAYABLE
    return None


def payable_now(state: State, part: Part) -> int:
    """A leaver's release includes its securities, and only the cash goes through the bank."""
    owed = part.obligation
    if owed.kind != ObligationKind.EXIT_RELEASE:
        return part.amount
    account = state.account(owed.party, owed.service)
    promised = sum(release.amount for release in pending(state, account) if not release.asset)
    instructed = owed.outstanding - part.amount
    return max(0, min(part.amount, account.cash - promised - instructed))


def doubts(state: State, owed: Obligation) -> Iterator[Hindrance]:
    """For an obligation without an obstacle."""
    party = owed.party
    house = state.banking.accounts[HOUSE][owed.currency]
    if state.current_default(party):
        yield Hindrance.IN_DEFAULT
    if _is_new(state, state.banking.accounts[party][owed.currency], house):
        yield Hindrance.ACCOUNT_IS_NEW
    if owed.kind.to_house and _is_new(state, house, house):
        yield Hindrance.HOUSE_ACCOUNT_IS_NEW
    if not owed.kind.to_house and _is_owed_back(state, owed, ObligationKind.CLAWBACK):
        yield Hindrance.PAID_ONCE
    if owed.kind.to_house and (_is_owed_back(state, owed, ObligationKind.REFUND) or _has_suspense(state, owed)):
        yield Hindrance.HAS_PAID


def _is_new(state: State, account: BankAccount, house: BankAccount) -> bool:
    """A party's first account is no change if it was recorded with the house's own, or before it."""
    is_changed = bool(account.former) or account.since > house.since or bool(house.former)
    return is_changed and account.since > state.business_days_on(-NEW_FOR_DAYS)


def _is_owed_back(state: State, owed: Obligation, kind: ObligationKind) -> bool:
    """A correction can leave a payment owed back, and raise the debt that it paid again under another reference."""
    return any(each.clause == RESTATEMENT and each.currency == owed.currency for each in state.owed(owed.party, kind))


def _has_suspense(state: State, owed: Obligation) -> bool:
    return any((item.party, item.currency) == (owed.party, owed.currency) for item in state.banking.suspense.values())


def reason_for(state: State, hindered: HinderedSum) -> str:
    account = state.banking.account(overruled_by(hindered.why, hindered.party), hindered.currency)
    return _WORDS[hindered.why].format(
        party=hindered.party,
        currency=hindered.currency,
        iban=account.iban if account else "",
        since=account.since if account else "",
    )


def overruled_by(why: Hindrance, party: str) -> str:
    """The name that a person includes, to overrule a doubt."""
    return HOUSE if why is Hindrance.HOUSE_ACCOUNT_IS_NEW else party


def explained(state: State, left_out: HinderedSum) -> str:
    """A sentence on a sum that is left out, with the way to overrule a doubt."""
    sum_due = f"{show(left_out.amount, left_out.currency)} for {left_out.party}"
    sentence = f"{sum_due} is left out: {reason_for(state, left_out)}"
    if left_out.why in _DOUBTS:
        sentence += f"; if you are sure, include {overruled_by(left_out.why, left_out.party)}"
    return sentence
