"""The header `Idempotency-Key`: a request that is sent again with its key is recorded or proposed once."""

import json
import re
import secrets
from datetime import timedelta
from hashlib import sha256
from itertools import count

from interfaces.web.access.roles import User
from interfaces.web.approvals.desk import Outcome
from interfaces.web.approvals.submission import Submission
from interfaces.web.site import Site
from interfaces.web.tables import run
from ledger import Refusal, StoreFault
from ledger.instants import micros

KEPT = timedelta(days=30)
_KEY = re.compile(r"[!-~]{1,255}")


def submit_once(site: Site, user: User, submission: Submission, expecting: str | None, key: str) -> Outcome:
    request = KeyedRequest(site, user, key, submission)
    named = request.claimed()
    try:
        outcome = site.desk.submit(user, named, expecting)
    except StoreFault:  # it may have been recorded, so the key keeps its references
        raise
    except Refusal:
        request.release()
        raise
    if outcome.proposal:
        request.became(outcome.proposal.proposal)
    return outcome


class KeyedRequest:
    """A key belongs to one user, and to the first request that was taken with it."""

    def __init__(self, site: Site, user: User, key: str, submission: Submission) -> None:
        if not _KEY.fullmatch(key):
            message = "an Idempotency-Key has 1 to 255 ASCII characters and no space"
            raise Refusal("option-is-invalid", message, field="Idempotency-Key")
        self._site = site
        self._database = site.book.log.database
        self._digest = sha256(json.dumps([user.key, key.strip('"')]).encode()).hexdigest()
        self._content = submission.digest()
        self._submission = submission
        self._own_seed = secrets.token_hex(8)

    def claimed(self) -> Submission:
        """The submission with the references that its rows were given the first time."""
        now = self._site.settings.clock()
        row = (self._digest, self._content, self._own_seed, micros(now))
        self._database.execute(
            [
                ("DELETE FROM dfl_requests WHERE made < ?", [(micros(now - KEPT),)]),
                ("INSERT INTO dfl_requests VALUES (?, ?, ?, ?, NULL) ON CONFLICT (digest) DO NOTHING", [row]),
            ]
        )
        sql = "SELECT content, seed, proposal FROM dfl_requests WHERE digest = ?"
        content, seed, proposal = next(iter(self._database.query(sql, [self._digest])), (None, "", None))
        if content != self._content:
            message = "this Idempotency-Key was used for another request; give each its own"
            raise Refusal("idempotency-key-is-taken", message, field="Idempotency-Key")
        if proposal:
            self._refuse_if_turned_down(proposal)
        return self._submission.with_references(f"web-{seed}-{number}" for number in count(1))

    def became(self, proposal: int) -> None:
        run(self._database, "UPDATE dfl_requests SET proposal = ? WHERE digest = ?", proposal, self._digest)

    def release(self) -> None:
        """After a first try that was refused, so that the key may be used for the corrected request."""
        run(self._database, "DELETE FROM dfl_requests WHERE digest = ? AND seed = ?", self._digest, self._own_seed)

    def _refuse_if_turned_down(self, number: int) -> None:
        proposal = self._site.desk.proposals.numbered(number)
        if not (proposal.is_open or proposal.first_entry):
            message = f"this request became proposal {number}, which was {proposal.status} by {proposal.decider}"
            raise Refusal("proposal-is-not-pending", message)
