"""The one way from a request to the book: preview, submit, approve, reject."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple

from pydantic import TypeAdapter, ValidationError

from interfaces.web.access.member_commands import vetted_refusals
from interfaces.web.access.roles import Role, User
from interfaces.web.advice import reworded
from interfaces.web.approvals.misdirected import misdirected
from interfaces.web.approvals.policy import needs_approval
from interfaces.web.approvals.proposals import Proposal, Proposals, Status
from interfaces.web.approvals.submission import Submission
from ledger import Book, Receipt, Refusal, StoreFault
from ledger.instants import Clock
from ledger.values import Text, faults
from projections.upgrading import is_upgrade


class Outcome(NamedTuple):
    """With a `proposal` that is still open, `receipt` is only a preview."""

    receipt: Receipt
    proposal: Proposal | None = None


class Review(NamedTuple):
    """What approving a proposal would do now: either a preview, or the refusal that it would meet."""

    proposal: Proposal
    submission: Submission
    preview: Receipt | None = None
    refusal: Refusal | None = None

    @property
    def changed(self) -> bool:
        return self.preview is not None and self.preview.effect() != self.proposal.effect


class Desk:
    def __init__(self, book: Book, clock: Clock, on_proposal: Callable[[Proposal], None]) -> None:
        self._book = book
        self.proposals = Proposals(book, clock, on_proposal)

    def preview(self, user: User, submission: Submission) -> Receipt:
        with vetted_refusals(user):
            receipt = self._book.record_all(
                submission.rows,
                actor=user.name,
                restate=submission.restate,
                repeats=submission.repeats,
                dry_run=True,
                papers=submission.papers,
            )
            if receipt.entries:
                self.proposals.refuse_taken_references(submission)
        return _as_shown_to(user, self._looked_over(receipt))

    def needs_approval(self, user: User, submission: Submission, preview: Receipt) -> bool:
        """A member's request, notice or vote counts from the moment it is given; the house answers it later."""
        return user.role is not Role.member and needs_approval(self._book, preview, is_bulk=submission.is_bulk)

    def submit(
        self, user: User, submission: Submission, expecting: str | None = None, confirmed: str | None = None
    ) -> Outcome:
        """`confirmed` is the `doubts()` that a person has confirmed. A program gives None, and is only warned."""
        preview = self.preview(user, submission)
        if preview.entries and expecting not in (None, preview.effect()):
            raise Refusal("effect-has-changed", "the book has moved on, and the effect is no longer the one shown")
        if confirmed is not None and preview.doubts() not in ("", confirmed):
            raise Refusal("warning-is-not-confirmed", "the warnings were not confirmed", field="confirmed")
        if self.needs_approval(user, submission, preview):
            return Outcome(preview, self.proposals.add(submission, user.name, preview.effect()))
        # For an upgrade it is more than leave to restate: it says from when the new rules hold.
        restate = submission.restate and (bool(preview.restated) or is_upgrade(preview))
        if not preview.entries:  # no policy was asked, so a row that has been voided meanwhile must not go in anew
            expecting = preview.effect()
        with vetted_refusals(user):
            receipt = self._book.record_all(
                submission.rows,
                actor=user.name,
                restate=restate,
                repeats=submission.repeats,
                expecting=expecting,
                papers=submission.papers,
            )
        return Outcome(_as_shown_to(user, replace(receipt, warnings=preview.warnings)))

    def review(self, number: int) -> Review:
        proposal = self.proposals.numbered(number)
        submission = self.proposals.submission(proposal)
        if not proposal.is_open:
            return Review(proposal, submission)
        try:
            return Review(proposal, submission, self._looked_over(self._record(proposal, submission, dry_run=True)))
        except StoreFault:
            raise
        except Refusal as refusal:
            return Review(proposal, submission, refusal=reworded(refusal))

    def approve(self, user: User, number: int, effect: str | None = None) -> Outcome:
        """`effect` is the digest that the approver saw; without it, the effect must still be the one proposed."""
        proposal = self.proposals.numbered(number)
        if proposal.proposer == user.name:
            raise Refusal("approver-is-the-proposer", f"you made proposal {number}, so another person must approve it")
        submission = self.proposals.submission(proposal)
        with self._deciding(proposal, user):
            receipt = self._record(proposal, submission, approver=user.name, expecting=effect or proposal.effect)
        if receipt.entries:
            entries = (receipt.entries[0].number, receipt.last)
            return Outcome(receipt, self.proposals.close(proposal, Status.approved, user.name, entries=entries))
        return Outcome(receipt, self._close_as_recorded(proposal, receipt, user))

    def reject(self, user: User, number: int, reason: object = None) -> Proposal:
        """An approver rejects, and says why; the proposer withdraws."""
        proposal = self.proposals.numbered(number)
        own = proposal.proposer == user.name
        if not own and user.role is not Role.approver:
            raise Refusal(
                "role-may-not-do-this", f"only an approver or {proposal.proposer} can turn down this proposal"
            )
        grounds = "" if own and not reason else _reason(reason)
        with self._deciding(proposal, user):
            review = self.review(number)  # only now can no approval reach the book unseen
        if review.preview and not review.preview.entries:
            closed = self._close_as_recorded(proposal, review.preview, user)
            message = f"proposal {number} is in the book as entry {closed.first_entry}; only a void undoes it"
            raise Refusal("proposal-is-not-pending", message)
        return self.proposals.close(proposal, Status.withdrawn if own else Status.rejected, user.name, grounds)

    def _looked_over(self, preview: Receipt) -> Receipt:
        return replace(preview, warnings=[*preview.warnings, *misdirected(self._book, preview)])

    @contextmanager
    def _deciding(self, proposal: Proposal, user: User) -> Iterator[None]:
        claim = self.proposals.claim(proposal, user.name)
        try:
            yield
        except Exception:
            # Even if the outcome is unknown: the references are fixed, so a second approval cannot record it twice.
            self.proposals.release(proposal, claim)
            raise

    def _close_as_recorded(self, proposal: Proposal, receipt: Receipt, user: User) -> Proposal:
        """The rows are in the book already: a server died after recording them, or they came by another way."""
        numbers = [skipped.entry for skipped in receipt.skipped]
        last = self._book.log.entry(max(numbers))
        decider = last.approver or user.name
        entries = (min(numbers), last.number)
        return self.proposals.close(proposal, Status.approved, decider, "found already recorded", entries)

    def _record(
        self,
        proposal: Proposal,
        submission: Submission,
        *,
        approver: str | None = None,
        expecting: str | None = None,
        dry_run: bool = False,
    ) -> Receipt:
        return self._book.record_all(
            submission.rows,
            actor=proposal.proposer,
            approver=approver,
            restate=submission.restate,
            repeats=submission.repeats,
            expecting=expecting,
            dry_run=dry_run,
            papers=submission.papers,
        )


def _as_shown_to(user: User, receipt: Receipt) -> Receipt:
    """Warnings and repeats tell of other entries, which a member may not read."""
    if user.role is not Role.member:
        return receipt
    own = [change for change in receipt.changes if change.party == user.member]
    return replace(receipt, warnings=[], repeats=[], changes=own)


def _reason(given: object) -> str:
    try:
        return TypeAdapter[str](Text).validate_python(given or " ")
    except ValidationError as error:
        why = faults(error)[0][1] if given else "is missing: say why the proposal is rejected"
        raise Refusal("field-is-invalid", f"reason {why}", field="reason") from None
