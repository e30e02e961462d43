"""What a revised loss may and may not reopen."""

from collections.abc import Iterator, Mapping, Sequence

from ledger.derived import certificates
from ledger.events import Event
from ledger.keys import AccountKey, ByService, ServiceName
from ledger.records.defaults import Default
from ledger.records.fund import State
from ledger.records.rounds import Round
from ledger.revising import UnderRevision
from ledger.revisions.corrections import RuleCorrection
from ledger.rulebook.layers import BaseLayer
from ledger.rules.defaults import redistribution, true_up
from ledger.rules.defaults.redistribution import Redistribution
from ledger.rules.waterfall import rounds, survivors
from ledger.rules.waterfall import run as running
from ledger.rules.waterfall.claims import Claim
from ledger.rules.waterfall.run import Run

RELEASED = RuleCorrection(
    2,
    "released-leaver-bears-no-more",
    "Nasdaq 1.9A.20 and 1.9A.40",
    "A leaver that has been repaid is not billed when an earlier loss rises. It still shares in a fall.",
)
CERTIFICATE = RuleCorrection(
    2,
    "less-excluded-needs-a-certificate",
    "LCH Rules 26 and 28",
    "When less of a loss is excluded, the fund bears the difference under a new certificate. "
    "A loss that only moves between services needs none.",
)
NO_PERIOD = RuleCorrection(
    2,
    "nil-loss-opens-no-period",
    "Nasdaq 1.9A.4",
    "A default whose loss after margin proves to be nil has no interim period. What was replenished is ordinary money.",
)
ASSIGNED = RuleCorrection(
    2,
    "assignment-covers-what-was-borne",
    "Nasdaq 2012, 10.1",
    "A member whose claim has been assigned shares in recoveries for what it comes to bear afterwards.",
)
JOINER = RuleCorrection(
    2,
    "joiner-takes-no-overflow",
    "ICE Rule 908(b)(iv)",
    "Where the fund is shared as at the default, a member that joined later bears none of it.",
)
RATES_KEPT = RuleCorrection(
    2,
    "recovery-keeps-its-rates",
    "Nasdaq 1.9A.33",
    "A rate that a recovery has once been shared out at is kept, when it is shared out again.",
)


@RELEASED.replaced(running.ceiling_of)
def _none(run: Run, key: AccountKey, layer: BaseLayer, claims: Sequence[Claim]) -> int | None:
    return None


@CERTIFICATE.replaced(certificates.certified_loss)
def _whole_loss(state: State, round: Round, default: Default, net: Mapping[ServiceName, int]) -> ByService[int]:
    return {service: min(amount, round.certified[default.defaulter].get(service, 0)) for service, amount in net.items()}


@CERTIFICATE.replaced(certificates.covered_by)
def _by_service(state: State, certified: Mapping[ServiceName, int], loss: Mapping[ServiceName, int]) -> ByService[int]:
    return certificates.each_by_itself(certified, loss)


@NO_PERIOD.replaced(rounds.keeps_its_period)
def _always(rules: UnderRevision) -> bool:
    return True


@ASSIGNED.replaced(redistribution.beyond_assignment)
def _nothing(state: State, outstanding: int, assigned: int) -> int:
    return 0


@JOINER.replaced(survivors.joiner_answers)
def _for_what_others_could_not_bear(run: Run) -> bool:
    return True


@RATES_KEPT.replaced(true_up.rates_kept)
def _borrowed_each_time(state: State, redistribution: Redistribution) -> Iterator[Event]:
    return iter(())
