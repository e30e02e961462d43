"""What the menus and forms leave out, because the book's rulebook or revision has no use for it.

None of this refuses anything: a form that is left out can still be opened, and the rule then gives the cause.
"""

from collections.abc import Callable

from ledger import History, commands
from ledger.commands import Command, opening
from ledger.revising import FIRST_REVISION, LATEST_REVISION
from ledger.rulebook import provisions
from ledger.rulebook.provisions import Provision
from ledger.rulebook.schema import Rulebook
from ledger.state import State
from projections.declaration import View

# Every other command came with a later revision.
OF_THE_FIRST_REVISION = frozenset(
    """
    accrue-interest add-closing-day add-contribution-day admit agree-increase amend appoint-provider approve-release
    assign-claim calculate-requirements call-deficit call-guarantee close-vote confirm-exit contribute declare-default
    delist-asset deposit-asset distribute-gains end-distribution find-non-payment fund-capital increase-fund insure
    list-asset name-successor notify-exit notify-loss-assets notify-tear-up open-vote pay-cash-call pay-guarantee
    pay-redistribution pledge postpone-adjustment realise receive-insurance record-auction record-basket-loss record-bid
    record-collateral record-exposure record-flow record-loss record-margin record-missed-payment
    record-non-default-loss record-payment record-position record-quote record-termination recover recover-from-bank
    recover-non-default-loss redeem-assets reject-exit reject-release repay-contribution request-release
    request-replenishment request-transition-funding require retain-contribution revise-non-default-loss set-adjustment
    set-interest-rate set-price set-priority set-rate settle-release tear-up terminate void vote withdraw-capital
    """.split()  # noqa: SIM905  a list would take a line for each
)
# These come with a file that the product writes, or from the page of an entry.
_GIVEN_ELSEWHERE = (commands.Attach, commands.EraseFile, commands.RecordLedgerExport, commands.RecordNotice)
# Views of what only a later revision records.
_LATER_VIEWS = (
    *("account-codes", "bank-accounts", "closed-periods", "estates", "evidence", "instructions", "issued-notices"),
    *("ledger-exports", "opening-position", "parties", "suspense", "write-offs"),
)
_NOTICES: dict[str, Provision] = {
    "cash-call": provisions.CASH_CALLS,
    "deficit": provisions.DEFICIT_CALLS,
    "guarantee": provisions.called_layer,
    "non-default-loss": provisions.NON_DEFAULT_LOSSES,
    "replenishment": provisions.REPLENISHMENT,
    "termination": provisions.TERMINATION,
}


def _under(provision: Provision) -> Callable[[State], bool]:
    return lambda state: provision(state.rulebook)


def is_upgraded(state: State) -> bool:
    """Whether the book takes what the first revision lacks, such as notices, evidence and bank accounts."""
    return state.revision > FIRST_REVISION


def _has_categories(state: State) -> bool:
    return len(state.rulebook.categories) > 1


def _has_sponsors(state: State) -> bool:
    return any(category.sponsored for category in state.rulebook.categories.values())


# Optional fields that only some books take, by command and name.
_FIELDS: dict[str, dict[str, Callable[[State], bool]]] = {
    "admit": {"category": _has_categories, "sponsor": _has_sponsors},
    "bring-forward-member": {"category": _has_categories, "sponsor": _has_sponsors},
    "record-loss": {"excluded": _under(provisions.parameter("losses.excluded_transactions"))},
    "recover": {
        "costs": _under(provisions.parameter("recovery.net_of_costs")),
        "insurer_share": _under(provisions.parameter("recovery.insurer_share")),
    },
    "request-release": {"asset": _under(provisions.COLLATERAL)},
    "request-replenishment": {"percent": _under(provisions.parameter("replenishment.max_percent"))},
    **{verb: {"service": is_upgraded} for verb in ("confirm-exit", "notify-exit", "reject-exit")},
    **{
        verb: {"target": is_upgraded}
        for verb in ("contribute", "fund-capital", "pay-guarantee", "pay-redistribution", "record-payment")
    },
}


def why_unused(command: type[Command], now: History) -> str:
    """Empty if the book has a use for the command."""
    state = now.state
    if command is commands.Upgrade:
        began_behind = now.numbered(1).revision < LATEST_REVISION
        return "" if began_behind else "This book has had the latest revision of the rules from the start."
    if not command.needs(state.rulebook):
        return "This book's rulebook does not provide for this."
    if not (is_upgraded(state) or command.verb in OF_THE_FIRST_REVISION):
        return "This book must be upgraded before it can record this."
    if command.group == opening.GROUP and not _is_opening(state):
        return "This book's opening position is behind it, so this can only be a correction of the past."
    return ""


def _is_opening(state: State) -> bool:
    return not state.opening.completed and all(default.brought_forward for default in state.defaults.values())


def offers_command(command: type[Command], now: History) -> bool:
    return command not in _GIVEN_ELSEWHERE and not why_unused(command, now)


def offers_field(verb: str, name: str, state: State) -> bool:
    is_taken = _FIELDS.get(verb, {}).get(name)
    return is_taken is None or is_taken(state)


def offers_view(view: View, state: State) -> bool:
    return view.needs(state.rulebook) and (is_upgraded(state) or view.name not in _LATER_VIEWS)


def offers_notice(kind: str, rulebook: Rulebook) -> bool:
    return _NOTICES.get(kind, provisions.nothing)(rulebook)
