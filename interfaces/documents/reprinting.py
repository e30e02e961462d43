"""Writing an issued notice again from the book, and proving by its hash that it is the same file."""

from functools import lru_cache
from hashlib import sha256
from typing import NamedTuple

from interfaces.documents.notices import matter_pdf
from ledger import History, Refusal
from ledger.events.notices import NoticeIssued
from projections.notices import Matter, matters_of
from projections.notices.walk import NoticeBasis


class Reprint(NamedTuple):
    history: History
    matter: Matter
    pdf: bytes


class Reprinter:
    """Notices that were issued together are worked out together."""

    def __init__(self, now: History) -> None:
        self._now = now
        self._worked_out = lru_cache(1)(self._work_out)

    def reprint(self, notice: NoticeIssued) -> Reprint:
        history, matters = self._worked_out(NoticeBasis.of(notice))
        matter = matters.get(notice.party)
        if matter and sha256(pdf := matter_pdf(history, matter)).hexdigest() == notice.sha256:
            return Reprint(history, matter, pdf)
        if self._now.drill and not _is_from_the_drill(history):
            message = "the real book issued it, and a drill cannot give the real file; issue it here with --again"
            raise Refusal("notice-differs-from-its-record", message)
        message = (
            "the book does not give the file whose hash was recorded, as happens with another release or other fonts; "
            "use the file that was written then, or issue the notice with --again"
        )
        raise Refusal("notice-differs-from-its-record", message)

    def _work_out(self, basis: NoticeBasis) -> tuple[History, dict[str, Matter]]:
        walk = basis.walk(self._now)
        return walk.history, {matter.member: matter for matter in matters_of(walk, basis.since)}


def _is_from_the_drill(history: History) -> bool:
    mark = history.numbered(history.entry).drill
    return bool(mark and mark.real)
