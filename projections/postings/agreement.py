"""Comparing the postings with the balances and obligations, which are folded apart from them."""

from collections.abc import Iterator

from ledger import History
from ledger.events.obligations import KINDS
from ledger.money import show
from ledger.state import State
from ledger.values import CONTRIBUTION
from projections.postings.chart import Name, TrialBalance, claims, holding
from projections.postings.collateral import lodged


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
    for owed in (each for own in state.obligations.values() for each in own.values() if KINDS[each.kind].claim):
        add(
            claims(owed.party, owed.service),
            owed.currency,
            owed.outstanding if KINDS[owed.kind].to_house else -owed.outstanding,
        )
    for default in state.defaults.values():
        for service, parties in default.uncalled.items():
            for party, amount in parties.items():
                add(claims(party, service), state.currency(service), amount)
    return sums


def disagreements(trial: TrialBalance, state: State) -> Iterator[str]:
    implied = expected(state)
    kept = (("liabilities", CONTRIBUTION), ("liabilities", "custody"), ("equity", "capital"), ("assets", "claims"))
    for key in sorted({*implied, *(key for key in trial.balances if key[0][:2] in kept)}):
        if (posted := trial.balances.get(key, 0)) != (held := implied.get(key, 0)):
            yield f"{':'.join(key[0])} is {show(posted, key[1])} in the postings, but {show(held, key[1])} in the book"


def trial_balance_of(history: History) -> tuple[TrialBalance, list[str]]:
    """The postings of a history, and all that is wrong with them."""
    trial = TrialBalance()
    wrong = [f"the postings of entry {e.number} do not balance" for e in history.entries() if not trial.post(e.events)]
    return trial, [*wrong, *disagreements(trial, history.state)]
