"""What only some rulebooks provide for. A command or view names the one that it `needs`, so that help can leave it out.

None of this decides anything: a rule makes its own check, and refuses with the cause.
"""

from collections.abc import Callable

from ledger.rulebook.concepts import Source
from ledger.rulebook.schema import Rulebook

Provision = Callable[[Rulebook], bool]


def nothing(rulebook: Rulebook) -> bool:
    """The need of whatever serves under every rulebook."""
    return True


def parameter(key: str) -> Provision:
    """The rulebook has this table or value, or has this switch on. `key` is as for `--set`."""

    def is_set(rulebook: Rulebook) -> bool:
        try:
            value = rulebook.parameter(key)
        except KeyError:
            return False
        return value is not None and value is not False

    return is_set


def layer_fed_by(source: Source) -> Provision:
    return lambda rulebook: bool(rulebook.fed_by(source))


def either(*provisions: Provision) -> Provision:
    return lambda rulebook: any(provision(rulebook) for provision in provisions)


def called_layer(rulebook: Rulebook) -> bool:
    return bool(rulebook.layers(lambda traits: traits.is_called))


def auction_priority(rulebook: Rulebook) -> bool:
    return bool(rulebook.layers(lambda traits: traits.allocation.by_priority))


def certified_losses(rulebook: Rulebook) -> bool:
    return rulebook.losses.increase == "certificate"


ADDED_DAYS = parameter("requirements.pause_days")
POSTPONEMENT = parameter("requirements.postponement")
SIZING = parameter("sizing")
REINSTATEMENT = parameter("sizing.reduced_by_use")
SUCCESSORS = parameter("sizing.retiring_apart")
COLLATERAL = parameter("collateral")
DEFICIT_CALLS = parameter("collateral.deficit_days")
REDEMPTION = parameter("collateral.cash_alternative_days")
EXITS = parameter("exits")
RETENTION = parameter("exits.retention")
TRANSITION = parameter("transition")
INTEREST = either(parameter("interest"), TRANSITION)
INTERIM = parameter("interim")
REPLENISHMENT = parameter("replenishment")
ASSIGNMENT = parameter("recovery.assignment")
POLICIES = layer_fed_by(Source.POLICY)
PROCEEDS = layer_fed_by(Source.PROCEEDS)
PLEDGES = layer_fed_by(Source.PLEDGES)
JUNIORISATION = layer_fed_by(Source.BIDS)
TEAR_UP = parameter("last_resort.tear_up")
AUCTIONS = either(JUNIORISATION, TEAR_UP)
CASH_CALLS = parameter("last_resort.cash_call")
REDUCED_GAINS = parameter("last_resort.reduced_gains")
TERMINATION = parameter("last_resort.termination")
NON_DEFAULT_LOSSES = parameter("last_resort.non_default_losses")
FAILED_BANKS = parameter("last_resort.failed_bank")
