"""The rates at which margin collateral is converted."""

from dataclasses import replace

from ledger.keys import CurrencyCode
from ledger.records.defaults import Default, RatesOfDay
from ledger.revising import revised
from ledger.rules.rates import Rates
from ledger.rules.waterfall.run import Run


@revised
def at_its_own_rates(run: Run, default: Default, currency: CurrencyCode) -> Run:
    """Collateral in a currency that first came after the round was opened is worth what it was when it came."""
    today = run.today.position
    valued = default.valued.get(currency, RatesOfDay(today.day, today.rates))
    if valued.day < run.position.day:
        return run
    return replace(run, rates=Rates(valued.rates, valued.day, run.rulebook.rates, fallback=run.rates))
