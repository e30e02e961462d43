"""Splitting a defaulter's own money between services."""

from collections.abc import Collection, Sequence

from ledger.keys import CurrencyCode, Party
from ledger.records.defaults import Default
from ledger.records.fund import State
from ledger.revisions.corrections import RuleCorrection
from ledger.rules.non_default_losses import recording
from ledger.rules.waterfall import late_collateral, pots
from ledger.rules.waterfall.claims import Claim
from ledger.rules.waterfall.run import Run
from ledger.state import defaults as declarations

MISSING_MARGIN = RuleCorrection(
    2,
    "missing-margin-is-refused",
    "Nasdaq 1.9A.25(i); ICE Rule 919(d)",
    "A defaulter's money is not split between services while only some of them have a margin requirement. "
    "Nor is a non-default loss between members.",
)
CURRENCIES = RuleCorrection(
    2,
    "collateral-counts-in-every-currency",
    "Nasdaq 1.9A.4 and 1.9A.25(i)",
    "Margin collateral has a total in each currency, and a figure replaces only the last one in its own. "
    "A currency that comes after the first realisation is converted at the rates of its own day.",
)


@MISSING_MARGIN.replaced(recording.check_every_margin_is_known)
def _taken_as_nil(state: State, parties: Collection[Party]) -> None:
    """Such a member weighed its contribution alone."""


@CURRENCIES.replaced(late_collateral.at_its_own_rates)
def _at_the_rounds_rates(run: Run, default: Default, currency: CurrencyCode) -> Run:
    return run


@CURRENCIES.replaced(declarations.collateral_kept)
def _replaced_whole(state: State, recorded: dict[CurrencyCode, int]) -> dict[CurrencyCode, int]:
    return {}


@MISSING_MARGIN.replaced(pots.check_margins)
def _counted_as_nothing(run: Run, claims: Sequence[Claim]) -> None:
    """A service without a margin requirement had no weight."""
