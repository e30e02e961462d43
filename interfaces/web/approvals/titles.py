"""What a submission is, in one plain line."""

import re
from collections import Counter
from contextlib import suppress

from interfaces.web.approvals.submission import Submission
from ledger.commands import Command
from ledger.rulebook.schema import Rulebook
from projections.details import spelled_field

# Any other command is titled by the first sentence of its own help, and so is one that lacks a field named here.
_TITLES = {
    "add-closing-day": "Close the house on {day}",
    "admit": "Admit {member} to {service}",
    "amend": "Amend the rulebook: {set}",
    "approve-release": "Approve the release {target}",
    "calculate-requirements": "Set what members must contribute in {service}",
    "call-guarantee": "Call members' guarantees in {service}",
    "close-vote": "Count the votes on a cash call in {service}",
    "confirm-exit": "Confirm that {member} leaves",
    "contribute": "Record that {member} has paid {amount} into {service}",
    "declare-default": "Declare {member} in default",
    "deposit-asset": "Record that {member} has posted {asset} in {service}",
    "instruct-payments": "Write the file of {kind} for the bank",
    "pay-guarantee": "Record that {member} has paid {amount} of its guarantee in {service}",
    "realise": "Share out the losses down the waterfall",
    "record-collateral": "Put the realised margin of {member} at {amount}",
    "record-loss": "Put the loss on {member} in {service} at {amount}",
    "record-notice": "Issue a {kind} notice to {member}",
    "recover": "Share out {amount} recovered from {member}",
    "reject-release": "Reject the release {target}",
    "remove-closing-day": "Open the house on {day}",
    "request-replenishment": "Call on members to refill the {service} fund",
    "require": "Require {member} to hold {amount} in {service}",
    "set-bank-account": "Set the {currency} bank account of {member} to {iban}",
    "set-price": "Set the price of {asset} to {price}",
    "set-rate": "Set the rate of {currency} to {rate} per euro",
    "void": "Withdraw the entry {target}",
    "vote": "Record that {member} votes {choice} the cash call in {service}",
}
_MANY = {
    "contribute": "Record {} payments into the fund",
    "pay-cash-call": "Record {} payments of the cash call",
    "pay-guarantee": "Record {} payments of guarantees",
    "pay-redistribution": "Record that {} shares of recoveries have been paid",
    "record-delivery": "Record what became of {} notices",
    "record-notice": "Issue {} notices",
    "record-payment": "Record {} payments",
}
_SUPPORTING = ("record-collateral", "set-rate", "realise", "record-delivery")
_SPELLED_OUT = 3  # rows of one command
_ABOUT = ("member", "service", "target", "asset", "amount")


def title_of(submission: Submission, rulebook: Rulebook) -> str:
    if not submission.file:
        return _steps_title([row.command for row in submission.rows], rulebook)
    counts = Counter(row.command.verb for row in submission.rows).most_common()
    kinds = ", ".join(f"{count:,} \N{MULTIPLICATION SIGN} {verb.replace('-', ' ')}" for verb, count in counts[:3])
    return f"Record {submission.file}: {kinds}{', and more' if counts[3:] else ''}"


def _steps_title(commands: list[Command], rulebook: Rulebook) -> str:
    """Of several steps, the figures that only feed the others are left to the page."""
    by_verb: dict[str, list[Command]] = {}
    for command in commands:
        by_verb.setdefault(command.verb, []).append(command)
    verbs = [verb for verb in by_verb if verb not in _SUPPORTING] or list(by_verb)
    first, *rest = (title for verb in verbs for title in _titles(by_verb[verb], rulebook))
    return "; ".join([first, *(title[:1].lower() + title[1:] for title in rest)])


def _titles(alike: list[Command], rulebook: Rulebook) -> list[str]:
    if len(alike) <= _SPELLED_OUT and not (alike[1:] and alike[0].verb in _MANY):
        return [command_title(command, rulebook) for command in alike]
    verb = alike[0].verb
    return [_MANY.get(verb, f"Record {{}} \N{MULTIPLICATION SIGN} {verb.replace('-', ' ')}").format(f"{len(alike):,}")]


def command_title(command: Command, rulebook: Rulebook) -> str:
    fields = _spelled(command, rulebook)
    with suppress(KeyError):
        return _TITLES[command.verb].format_map(fields)
    what = re.split(r"\.(?:\s|$)", " ".join((command.__doc__ or command.verb).split()))[0]
    about = ", ".join(fields[name] for name in _ABOUT if name in fields)
    return f"{what} ({about})" if about else what


def _spelled(command: Command, rulebook: Rulebook) -> dict[str, str]:
    """Beside an asset, an amount is a quantity and has no currency."""
    fields = {name: spelled_field(name, value) for name, value in command.content().items()}
    service = rulebook.services.get(fields.get("service", ""))
    currency = fields.get("currency") or (service.currency if service else "")
    if "amount" in fields and currency and "asset" not in fields:
        fields["amount"] = f"{currency} {fields['amount']}"
    return fields
