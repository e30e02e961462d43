"""Telling approvers by mail that a proposal waits.

A mail names neither the command nor a member nor a figure, since even that a default is about to be declared would
move a market. It is sent beside the request, so a mail server that is down holds up no proposal.
"""

import logging
import secrets
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

from interfaces.mail import Mail, MailInDoubt, MailRefused, MailServer
from interfaces.web.access.roles import Role, User
from interfaces.web.access.users import Users
from interfaces.web.approvals.proposals import Proposal
from ledger import Refusal

_log = logging.getLogger("dfl.web")


@dataclass(frozen=True, slots=True)
class AlertSettings:
    """`url` is where users reach the console."""

    server: MailServer
    sender: str
    url: str


class ApproverAlerts:
    """`on_failure` is called for each mail that did not reach all of its recipients."""

    def __init__(self, settings: AlertSettings, users: Users, on_failure: Callable[[], None]) -> None:
        self._settings = settings
        self._users = users
        self._on_failure = on_failure
        self._sender = ThreadPoolExecutor(1, "dfl-mail")

    def tell(self, proposal: Proposal) -> None:
        if recipients := [user.email for user in reachable_approvers(self._users) if user.name != proposal.proposer]:
            self._sender.submit(self._send, proposal.proposal, self._mail(proposal, recipients))

    def finish(self) -> None:
        """Wait for the mails that are under way."""
        self._sender.shutdown()

    def _mail(self, proposal: Proposal, recipients: list[str]) -> Mail:
        number = proposal.proposal
        text = (
            f"{proposal.proposer} made proposal {number} on {proposal.proposed:%Y-%m-%d at %H:%M %Z}.\n"
            "Nothing is recorded until another person approves it.\n\n"
            f"{self._settings.url.rstrip('/')}/proposals/{number}\n"
        )
        subject = f"Proposal {number} waits for approval"
        token = f"proposal-{number}-{secrets.token_hex(8)}"
        return Mail(self._settings.sender, "Default Ledger", recipients, subject, text, proposal.proposed, token)

    def _send(self, number: int, mail: Mail) -> None:
        try:
            with self._settings.server.session() as session:
                failures = [f"{address}: {why}" for address, why in session.send(mail).refused.items()]
        except (MailRefused, MailInDoubt, Refusal, ValueError) as error:
            failures = [str(error)]
        if failures:
            _log.error("approvers were not told", extra={"fields": {"proposal": number, "error": "; ".join(failures)}})
            self._on_failure()


def reachable_approvers(users: Users) -> list[User]:
    return [user for user in users.all() if user.role is Role.approver and user.email and not user.disabled]
