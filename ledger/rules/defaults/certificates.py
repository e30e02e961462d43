"""The numbered certificates by which some rulebooks lay a loss on the fund."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial

from ledger.derived.certificates import certified_loss
from ledger.events.defaults import CertificateIssued
from ledger.keys import Party, ServiceName
from ledger.records.fund import State
from ledger.records.rounds import Round, Share
from ledger.rulebook.concepts import Bearer, Span, Traits
from ledger.rulebook.schema import Rulebook
from ledger.rules.waterfall.rounds import RoundResult


def has_risen(state: State, defaulter: Party, net: Mapping[ServiceName, int]) -> bool:
    """Whether a loss after margin is more than the default's last certificate covers."""
    last = next(round for round in reversed(state.rounds.values()) if defaulter in round.certified)
    certified = certified_loss(state, last, state.defaults[defaulter], net)
    return any(amount > certified[service] for service, amount in net.items())


def certificates(state: State, round: Round, result: RoundResult) -> Iterator[CertificateIssued]:
    """One for each default whose loss, in this round, reaches the members."""
    for name in round.defaulters:
        borne_in = partial(_borne_in, state.rulebook, [share for share in result.shares if share.defaulter == name])
        if not borne_in(lambda traits: traits.is_fund):
            continue
        default = state.defaults[name]
        certified = borne_in(lambda traits: traits.bearer is not Bearer.DEFAULTER) - result.excluded[name]
        deductible = borne_in(lambda traits: traits.cap(Span.DEFAULT))
        insured = borne_in(lambda traits: traits.bearer is Bearer.INSURER)
        yield CertificateIssued(
            defaulter=name,
            number=default.certificates + 1,
            clause=state.rulebook.losses.clause,
            currency=state.currency(min(default.losses)),
            contribution_applied=borne_in(lambda traits: traits.is_own_contribution),
            certified=certified,
            deductible=deductible,
            insured=insured,
            excess_loss=certified - deductible - insured,
            estimated=any(loss.estimated for loss in default.losses.values()),
        )


def _borne_in(rulebook: Rulebook, shares: list[Share], trait: Callable[[Traits], object]) -> int:
    layers = rulebook.layer_names(trait)
    return sum(share.amount for share in shares if share.layer in layers)
