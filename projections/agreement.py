"""Comparing the postings with the balances and obligations, which are folded apart from them."""

from collections.abc import Iterable, Iterator
from itertools import islice

from ledger import History, Refusal
from ledger.keys import CurrencyCode, LayerName, Party, account_key
from ledger.money import show
from ledger.postings.banking import SUSPENSE
from ledger.postings.chart import Name, TrialBalance, claims, holding
from ledger.postings.collateral import lodged
from ledger.rulebook.concepts import Funded
from ledger.state import State
from ledger.values import CONTRIBUTION

NAMED = 5  # of the disagreements, in a refusal


def expected(state: State) -> dict[tuple[Name, str], int]:
    """The balances that the state implies."""
    sums: dict[tuple[Name, str], int] = {}

    def add(account: Name, currency: str, amount: int) -> None:
        sums[account, currency] = sums.get((account, currency), 0) + amount

    for a in state.accounts.values():
        add(holding(a.party, a.service, a.tranche), a.currency, -a.cash)
        for asset, quantity in a.assets.items():
            currency = state.collateral.currencies[asset]
            add(lodged(a.party, a.service, asset, currency), currency, -quantity)
    for owed in (each for own in state.obligations.values() for each in own.values() if each.kind.claim):
        add(
            claims(owed.party, owed.service),
            owed.currency,
            owed.outstanding if owed.kind.to_house else -owed.outstanding,
        )
    for default in state.defaults.values():
        for service, parties in default.uncalled.items():
            for party, amount in parties.items():
                add(claims(party, service), state.currency(service), amount)
    for item in state.banking.suspense.values():
        add(SUSPENSE, item.currency, -item.amount)
    return sums


def disagreements(trial: TrialBalance, state: State) -> Iterator[str]:
    implied = expected(state)
    kept = (
        ("liabilities", CONTRIBUTION),
        ("liabilities", "custody"),
        ("equity", "capital"),
        ("assets", "claims"),
        SUSPENSE,
    )
    for key in sorted({*implied, *(key for key in trial.balances if key[0][:2] in kept)}):
        if (posted := trial.balances.get(key, 0)) != (held := implied.get(key, 0)):
            yield f"{':'.join(key[0])} is {show(posted, key[1])} in the postings, but {show(held, key[1])} in the book"
    yield from _false_exchanges(state)


def require_agreement(wrong: Iterable[str]) -> None:
    if first_few := list(islice(wrong, NAMED)):
        raise Refusal("postings-disagree", "; ".join(first_few))


def unbalanced(number: int) -> str:
    return f"the postings of entry {number} do not balance"


def _false_exchanges(state: State) -> Iterator[str]:
    """The exchange account takes up a difference between currencies. Within one, there may be none."""
    for round in (each for each in state.rounds.values() if not each.brought_forward):
        rulebook = state.editions[round.position.edition].rulebook
        prefunded = rulebook.layer_names(lambda traits: traits.funded is Funded.IN_ADVANCE)
        for share in (share for share in round.shares if share.draws or share.layer in prefunded):
            currency = state.currency(share.service)
            currencies = {state.account(share.party, draw.service, draw.tranche).currency for draw in share.draws}
            if currencies <= {currency} and (drawn := sum(draw.amount for draw in share.draws)) != share.amount:
                yield _unequal(share.party, share.layer, share.amount, drawn, currency)
    for loss in state.non_default_losses.values():
        for bearer in loss.bearers:
            account = state.accounts.get(account_key(bearer.party, bearer.service, bearer.layer))
            if account and account.currency == loss.currency and bearer.debited != bearer.left:
                yield _unequal(bearer.party, bearer.layer, bearer.left, bearer.debited, loss.currency)


def _unequal(party: Party, layer: LayerName, borne: int, drawn: int, currency: CurrencyCode) -> str:
    return f"{party} bears {show(borne, currency)} in {layer}, but {show(drawn, currency)} has left its accounts"


def trial_balance_of(history: History) -> tuple[TrialBalance, list[str]]:
    """The postings of a history, and all that is wrong with them."""
    posted = history.posted()
    trial = TrialBalance()
    trial.balances.update(posted.balances)
    return trial, [*map(unbalanced, posted.unbalanced), *disagreements(trial, history.state)]
