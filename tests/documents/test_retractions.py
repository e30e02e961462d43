"""A notice that told of an entry which no longer holds is taken back."""

import pytest

from interfaces.documents.issuing import NoticeIssue
from interfaces.documents.notices import notice_pdf
from interfaces.documents.reprinting import Reprinter
from ledger import Refusal
from ledger.commands import RecordDelivery, RecordNotice
from projections import view
from projections.notices import Walk, matters_of
from projections.notices.issued import notices_issued
from tests.documents.letters import NAMED, issued, statuses
from tests.documents.papers import text_of
from tests.payments.funds import account
from tests.rules.journals import bare, members

WRITE_OFF = "write-off BIRCH commodity 8m kind=guarantee reason=unpaid ref=wo"


@pytest.fixture
def ours(house):
    """The fund bears 50m of 70m, and the guarantees are 12m of ALDER and 8m of BIRCH."""
    fund = members("commodity", ALDER="30m", BIRCH="20m") + bare("commodity", "D")
    loss = "declare-default D; 02-04 record-loss D commodity 70m; 02-05 realise; call-guarantee - commodity ref=call"
    return house("nasdaq", fund, NAMED, account("HOUSE"), loss)


def delivered(book, kind):
    names = issued(book, kind)
    for notice in notices_issued(book.history()):
        if notice.is_unsent:
            book.record(RecordDelivery(target=notice.event.notice, outcome="sent", to="courier"), actor="test")
    return names


def void(ours, target):
    ours.day = None
    ours.record(f"void target={target} reason=mistake", restate=True)


def retracted(ours):
    matters = matters_of(Walk(ours.book.history(), "retraction"))
    return {matter.member: [each.notice for each in matter.retracted] for matter in matters}


def test_a_voided_write_off_is_taken_back_and_the_debt_is_asked_for_again(ours):
    ours.record(WRITE_OFF)
    delivered(ours.book, "advice")
    void(ours, "wo")
    [debt] = view("obligations", ours.book.history(), member="BIRCH", kind="guarantee").rows
    text = text_of(notice_pdf(ours.book.history(), "retraction", "BIRCH"))
    for words in ("notice-advice-BIRCH-1", "Guarantee written off, commodity EUR 8,000,000.00", debt.reference):
        assert words in text
    assert "YOU PAY, COMMODITY" in text
    assert "ALDER" not in text


@pytest.mark.usefixtures("unset")
class TestWhoIsDueOne:
    def test_the_first_kind_leads_to_the_retraction_which_withdraws_what_is_unsent(self, ours, dfl, tmp_path):
        def issue(kind, **expected):
            return dfl("issue-notices", kind, "--book", ours.book.name, "--output", tmp_path / "out", **expected)

        ours.record(WRITE_OFF)
        issue("advice")
        void(ours, "wo")
        assert "give issue-notices retraction" in issue("advice", status=1).err
        assert "Issued 1 notice" in issue("retraction").out
        assert "retraction" not in issue("advice", status=1).err
        assert statuses(ours.book, kind="advice") == {"BIRCH-1": "withdrawn"}
        now = ours.book.history()
        assert Reprinter(now).reprint(notices_issued(now)[-1].event).matter.retracted

    def test_the_receipt_of_a_void_names_the_retraction_only_if_one_is_due(self, ours, dfl):
        def voided(target):
            return dfl("void", "--book", ours.book.name, "--target", target, "--reason", "mistake", "--restate").out

        ours.record(WRITE_OFF)
        delivered(ours.book, "guarantee")
        assert "retraction" not in voided("wo")
        said = voided("call")
        assert "What 2 members had notice of no longer holds" in said
        assert "    dfl issue-notices retraction\n" in said

    def test_status_has_an_alert_for_each_member_until_its_retraction_is_issued(self, ours):
        def alerted():
            return [row.party for row in ours.rows("status") if row.level == "alert" and "retraction" in row.what]

        delivered(ours.book, "guarantee")
        assert alerted() == []
        void(ours, "call")
        assert alerted() == ["ALDER", "BIRCH"]
        issued(ours.book, "retraction")
        assert alerted() == []

    def test_a_voided_call_is_taken_back_once_from_each_member_with_its_reference(self, ours):
        references = [[row.reference] for row in ours.rows("obligations") if row.kind == "guarantee"]
        delivered(ours.book, "guarantee")
        void(ours, "call")
        matters = list(matters_of(Walk(ours.book.history(), "retraction")))
        assert [matter.retracted[0].void_references for matter in matters] == references
        assert not any(matter.payments for matter in matters)
        assert delivered(ours.book, "retraction") == ["ALDER", "BIRCH"]
        assert issued(ours.book, "retraction") == []
        assert issued(ours.book, "retraction", member="ALDER", again=True) == ["ALDER"]

    def test_an_earlier_entry_of_a_notice_counts_and_each_is_taken_back_once(self, ours):
        ours.record(WRITE_OFF.replace("8m", "5m"), WRITE_OFF.replace("8m", "3m") + "2")
        delivered(ours.book, "advice")
        void(ours, "wo")
        assert "1 member" in NoticeIssue(ours.book.history(), "advice").reminder()
        assert delivered(ours.book, "retraction") == ["BIRCH"]
        void(ours, "wo2")
        assert retracted(ours) == {"BIRCH": ["notice-advice-BIRCH-1"]}
        assert issued(ours.book, "retraction") == ["BIRCH"]

    def test_a_restatement_needs_one_only_if_it_leaves_nothing_to_tell(self, ours):
        delivered(ours.book, "guarantee")
        ours.record("02-04 record-loss D commodity 60m", restate=True)
        assert retracted(ours) == {}
        ours.record("02-04 record-loss D commodity 40m", restate=True)
        assert retracted(ours) == {"ALDER": ["notice-guarantee-ALDER-1"], "BIRCH": ["notice-guarantee-BIRCH-1"]}

    def test_a_successor_is_told_in_place_of_the_member_that_had_the_notice(self, ours):
        delivered(ours.book, "guarantee")
        ours.day = None
        ours.record("merge BIRCH successor=ALDER")
        void(ours, "call")
        assert retracted(ours) == {"ALDER": ["notice-guarantee-ALDER-1", "notice-guarantee-BIRCH-1"]}

    def test_a_notice_that_was_withdrawn_or_is_of_the_houses_own_kind_needs_none(self, ours):
        issued(ours.book, "guarantee", member="ALDER")
        ours.book.record(RecordDelivery(target="notice-guarantee-ALDER-1", outcome="withdrawn"), actor="test")
        now = ours.book.history()
        when = {"known_entry": now.entry, "about": now.entry, "position_at": now.as_of, "dated": now.as_of}
        ours.book.record(RecordNotice(member="BIRCH", kind="reminder", sha256="5e" * 32, **when), actor="test")
        assert view("payers", ours.book.history()).rows
        void(ours, "call")
        with pytest.raises(Refusal, match="nothing-to-notify"):
            issued(ours.book, "retraction")
