"""What help offers: the everyday verbs, and the topics into which the groups of all verbs fall."""

from typing import NamedTuple

from interfaces.cli import registry
from ledger.commands import (
    auctions,
    banking,
    book,
    closing,
    collateral,
    contributions,
    defaults,
    endings,
    evidence,
    exits,
    interest,
    last_resort,
    membership,
    notices,
    opening,
    other_losses,
    recoveries,
)
from projections import declaration


class HelpTopic(NamedTuple):
    """It holds the verbs of its `groups`. Those of `see_also` have their home in another topic."""

    about: str
    groups: tuple[str, ...]
    see_also: tuple[str, ...] = ()


# Each serves under every rulebook, so the first screen never has to open a book.
EVERYDAY_VERBS = {
    "Getting started": {
        "demo": "Run an example, and leave its book for you to query",
        "init": "Open a new book under a rulebook",
        "import": "Record a file of rows, whole or not at all",
        "serve": "Open the book in a browser",
    },
    "Every day": {
        "status": "What is overdue, due or awaiting a decision",
        "balances": "What each party must hold, and holds",
        "obligations": "What is owed to the house and by it",
        "contribute": "Record cash that a member has paid in",
        "log": "The entries of the book",
        "void": "Cancel an entry that was a mistake",
        "verify": "Check that the book is whole, and follows its rules",
    },
    "In a default": {
        "declare-default": "Declare a member in default",
        "checklist": "What is done, what comes next, and by when",
        "record-loss": "Record the close-out loss so far",
        "realise": "Share out the loss down the waterfall",
        "waterfall": "Who has borne the loss, layer by layer",
        "explain": "How a figure was worked out, and under which clause",
    },
}

HELP_TOPICS = {
    "start": HelpTopic("Examples, rulebooks, a new book and its opening position", (registry.START, opening.GROUP)),
    "membership": HelpTopic(
        "Admitting members, sizing their requirements, and exits",
        (membership.GROUP, exits.GROUP),
        ("members", "parties", "fund-size", "calendar", "exits"),
    ),
    "contributions": HelpTopic(
        "Cash and collateral in the fund, releases and interest",
        (contributions.GROUP, collateral.GROUP, interest.GROUP),
        ("balances", "capital", "releases", "collateral", "eligible", "interest"),
    ),
    "fund": HelpTopic("Every view of the fund, and stress tests", (declaration.FUND,)),
    "payments": HelpTopic(
        "Bank accounts, payment files, returns and reconciliation",
        (banking.GROUP,),
        ("obligations", "bank-accounts", "instructions", "suspense", "collections", "payers"),
    ),
    "default": HelpTopic(
        "From the declaration to the waterfall and the calls",
        (defaults.GROUP, declaration.DEFAULTS),
        ("issue-notices", "collections", "payers", "explain", "report"),
    ),
    "recovery": HelpTopic(
        "Recoveries, insurance, write-offs and how a default ends",
        (recoveries.GROUP, endings.GROUP),
        ("recoveries", "estates", "write-offs"),
    ),
    "last-resort": HelpTopic(
        "Auctions, tools of last resort and non-default losses",
        (auctions.GROUP, last_resort.GROUP, other_losses.GROUP, declaration.LAST_RESORT),
    ),
    "documents": HelpTopic(
        "Notices, reports, disclosure and templates", (notices.GROUP, registry.FILES), ("issued-notices", "statement")
    ),
    "corrections": HelpTopic(
        "Voiding an entry, amending the rulebook and upgrading",
        (book.GROUP,),
        ("log", "diff", "late-entries", "late-changes", "parameters"),
    ),
    "closing": HelpTopic(
        "Closing a period, and the general ledger",
        (closing.GROUP,),
        ("closed-periods", "trial-balance", "roll-forward", "account-codes", "ledger-exports", "ledger-tie"),
    ),
    "audit": HelpTopic(
        "Verifying, replay, backups, evidence and the year end", (registry.AUDIT, evidence.GROUP, declaration.AUDIT)
    ),
    "web": HelpTopic("The web console, its users and its approvals", (registry.WEB,)),
    "drills": HelpTopic("Practising a default on a copy of the book", (registry.DRILLS,)),
}
