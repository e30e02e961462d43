"""Notices are issued to those concerned, recorded with their hashes, and mailed once each."""

import csv
from hashlib import sha256
from pathlib import Path

import pytest

from interfaces.documents.issuing import NoticeIssue
from interfaces.documents.sending import NoticeSender
from interfaces.mail import MailServer, MailSession
from ledger import Refusal
from ledger.commands import ClosePeriod, Describe, RecordDelivery, SetBankAccount, Upgrade, Void
from ledger.instants import instant
from projections import view
from projections.notices import Walk, matters_of
from projections.notices.issued import notices_issued
from projections.verification import verify
from tests.documents.letters import CALL, HEAD, NAMED, OWN_IBAN, PARTIES, described, issued, statuses
from tests.documents.papers import text_of
from tests.payments.funds import BANKED, GUARANTEES, RECOVERED, account
from tests.rules.journals import bare, default, members
from tests.support.books import record
from tests.support.mail import Postbox

EVERYONE = ["a@one.example", "b@two.example", "desk@two.example", "c@three.example", "e@five.example"]


@pytest.fixture
def called(fund, tmp_path, monkeypatch):
    """A, B, C and E have been called on for their guarantees."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("DFL_BOOK", fund.name)
    yield described(fund, CALL)
    assert verify(fund).findings == []


@pytest.fixture
def box(tmp_path, monkeypatch):
    with Postbox(tmp_path) as box:
        monkeypatch.setenv("DFL_SMTP", box.url)
        monkeypatch.setenv("DFL_SMTP_CA", str(box.authority))
        yield box


def test_the_file_the_record_the_mail_and_a_later_copy_have_one_hash(called, box, dfl):
    assert "Issued 1 notice" in dfl("issue-notices", "guarantee", "--member", "A").out
    assert "Sent 1 notice." in dfl("send-notices").out
    called.record(Describe(member="A", name="Borealis AB"), at="2025-02-05", actor="test")
    dfl("copy-notice", "notice-guarantee-A-1", "--output", "copy.pdf")
    [row] = view("issued-notices", called.history()).rows
    [listed] = csv.DictReader(next(Path("notices").glob("*.csv")).read_text(encoding="utf-8").splitlines())
    [message] = box.messages
    [attached] = message.iter_attachments()
    files = (Path("notices", listed["file"]).read_bytes(), attached.get_content(), Path("copy.pdf").read_bytes())
    assert {sha256(file).hexdigest() for file in files} == {row.sha256} == {listed["sha256"]}
    assert (row.status, row.to) == ("sent", "a@one.example")
    assert message["From"] == "Norrsken Clearing AB <fund@house.example>"
    assert message["Subject"] == "Guarantee call: Åkraft AB"
    assert "EUR 15,000,000.00" in text_of(attached.get_content())


@pytest.mark.usefixtures("unset")
class TestIssuing:
    def test_each_is_issued_once_unless_asked_again(self, called, dfl):
        assert "would issue 4 notices" in dfl("issue-notices", "guarantee", "--dry-run").out
        assert not Path("notices").exists()
        dfl("issue-notices", "guarantee")
        assert "Nothing was issued" in dfl("issue-notices", "guarantee").out
        dfl("issue-notices", "guarantee", "--member", "A", "--again")
        assert statuses(called, member="A") == {"A-1": "withdrawn", "A-2": "issued"}
        assert len(statuses(called, unsent=True)) == 4

    def test_those_of_an_earlier_default_are_not_told_of_it_again(self, house, dfl, tmp_path):
        ours = house("nasdaq", members("commodity", A="30m", D="5m", E="5m"), NAMED, default("D", "commodity", "1m"))
        ours.record("03-03", default("E", "commodity", "6m"))
        copies = dfl("notice", "realisation", "--book", ours.book.name, "--output", tmp_path / "copies")
        assert "Wrote 2 notices" in copies.out
        assert "left out 1 member whom only an earlier event concerns" in copies.err
        copies = dfl("notice", "realisation", "--all", "--book", ours.book.name, "--output", tmp_path / "copies")
        assert "Wrote 3 notices" in copies.out
        assert issued(ours.book, "realisation") == ["A", "E"]
        assert issued(ours.book, "realisation", since=instant("2025-02-01", ours.book.zone)) == ["D"]

    def test_no_event_is_passed_over_once_issuing_has_begun(self, called):
        assert len(issued(called, "requirement")) == 4
        record(called, f"{HEAD}2025-03-05,require,A,commodity,30000,,\n2025-03-06,require,B,commodity,30000,,")
        assert issued(called, "requirement") == ["A", "B"]

    def test_a_restatement_gives_new_notices_in_place_of_unsent_ones(self, called):
        issued(called, "guarantee")
        called.record(RecordDelivery(target="notice-guarantee-A-1", outcome="sent", to="courier"), actor="test")
        record(called, f"{HEAD}2025-03-03T15:30,record-loss,D,commodity,142000000,,", restate=True)
        assert "since been voided or restated" in view("issued-notices", called.history(), member="A").notes[0]
        assert issued(called, "guarantee") == ["A", "B", "C", "E"]
        assert [statuses(called)[name] for name in ("A-1", "A-2", "B-1")] == ["sent", "issued", "withdrawn"]

    def test_a_statement_is_issued_once_for_each_period(self, called, dfl):
        february = ("issue-notices", "statement", "--since", "2025-02-01", "--as-of", "2025-02-28")
        assert "Issued 5" in dfl(*february).out
        assert "Nothing was issued" in dfl(*february).out
        assert "Issued 5" in dfl("issue-notices", "statement", "--since", "2025-03-01", "--as-of", "2025-03-31").out
        assert set(statuses(called).values()) == {"issued"}
        dfl("copy-notice", "notice-statement-A-1")
        assert "--since" in dfl("issue-notices", "statement", status=2).err
        assert "as things stand" in dfl("issue-notices", "guarantee", "--as-of", "2025-03-04", status=2).err

    def test_two_who_issue_at_once_do_not_both_succeed(self, called):
        late = list(NoticeIssue(called.history(), "guarantee").drafts())
        issued(called, "guarantee")
        with pytest.raises(Refusal, match="reference-is-taken"):
            called.record_all((row for draft in late for row in draft.rows), actor="test")

    def test_an_unfit_notice_is_neither_written_nor_recorded(self, fund, dfl, tmp_path):
        record(fund, CALL)
        call = ("issue-notices", "guarantee", "--book", fund.name, "--output", tmp_path / "out")
        assert "house-is-not-described" in dfl(*call, status=1).err
        record(fund, PARTIES)
        assert "notice-names-no-account: a notice must say where to pay EUR" in dfl(*call, status=1).err
        assert not (tmp_path / "out").exists()
        assert not statuses(fund)

    def test_a_folder_that_cannot_be_written_leaves_no_record(self, called, dfl):
        Path("notices").write_text("a file")
        dfl("issue-notices", "guarantee", status=1)
        assert not statuses(called)
        assert "notice-is-not-issued" in dfl("copy-notice", "notice-guarantee-A-1", status=1).err

    def test_a_book_from_the_first_release_issues_once_it_is_upgraded(self, old_house):
        book = old_house("nasdaq", members("commodity", A="30m")).book
        with pytest.raises(Refusal, match="book-needs-an-upgrade"):
            issued(book, "requirement")
        book.record(Upgrade(), actor="test")
        book.record(Describe(member="HOUSE", name="Norrsken", signatory="Ek"), actor="test")
        assert issued(book, "requirement") == ["A"]


@pytest.mark.usefixtures("unset")
class TestSending:
    @pytest.fixture(autouse=True)
    def _issued(self, unset, called):
        issued(called, "guarantee")

    def test_after_a_refusal_only_the_rest_is_sent(self, called, box, dfl):
        box.full = {"c@three.example"}
        assert "452 Mailbox full" in dfl("send-notices", status=1).err
        assert statuses(called) == {"A-1": "sent", "B-1": "sent", "C-1": "failed", "E-1": "sent"}
        assert [row.party for row in view("status", called.history()).rows if row.topic == "notices"] == ["C"]
        box.full = set()
        assert "Sent 1 notice." in dfl("send-notices").out
        assert "Sent 0 notices." in dfl("send-notices").out
        assert sorted(box.recipients) == sorted(EVERYONE)

    def test_a_mail_without_an_answer_is_never_sent_again_unasked(self, called, box, dfl):
        box.cut = {"b@two.example"}
        dfl("send-notices", status=1)
        assert statuses(called) == {"A-1": "sent", "B-1": "in doubt", "C-1": "issued", "E-1": "issued"}
        assert box.messages[1]["Message-ID"] in dfl("send-notices", status=1).err
        dfl("record-delivery", "--target", "notice-guarantee-B-1", "--outcome", "sent")
        dfl("send-notices")
        assert box.recipients == EVERYONE

    def test_a_run_that_is_stopped_in_a_mail_leaves_it_in_doubt(self, called, box, dfl, monkeypatch):
        def stop(session, mail):
            raise KeyboardInterrupt

        with monkeypatch.context() as stopping:
            stopping.setattr(MailSession, "send", stop)
            dfl("send-notices", status=130)
        assert statuses(called)["A-1"] == "in doubt"
        with pytest.raises(Refusal, match="notice-is-being-sent"):
            called.record(RecordDelivery(target="notice-guarantee-A-1", outcome="sending"), actor="test")
        dfl("record-delivery", "--target", "notice-guarantee-A-1", "--outcome", "failed")
        dfl("send-notices")
        assert box.recipients == EVERYONE

    def test_two_senders_send_each_once(self, called, box, dfl):
        slow = NoticeSender(called, "test")
        unsent = notices_issued(slow.now)
        dfl("send-notices")
        with MailServer.at(box.url, box.authority).session() as session:
            assert all("notice-is-not-waiting" in each.trouble for each in slow.send(unsent, session))
        assert box.recipients == EVERYONE

    def test_a_bad_or_missing_address_stops_no_other(self, called, box, dfl):
        called.record(Describe(member="A", clear="email"), actor="test")
        box.unknown = {"desk@two.example"}
        assert "member-has-no-email" in dfl("send-notices", status=1).err
        [row] = view("issued-notices", called.history(), member="B").rows
        assert (row.status, row.to) == ("sent", "b@two.example")
        assert row.reason == "not to desk@two.example: 550 No such user"
        called.record(Describe(member="A", email="new@one.example"), actor="test")
        dfl("send-notices")
        assert box.recipients == ["b@two.example", "c@three.example", "e@five.example", "new@one.example"]

    @pytest.mark.parametrize(
        ("change", "why"),
        [
            (Void(target="call", reason="too early"), "the book has been corrected"),
            (SetBankAccount(member="HOUSE", currency="EUR", iban=OWN_IBAN, bic="COBADEFF"), "a bank account"),
        ],
    )
    def test_a_notice_that_has_become_wrong_is_held_back(self, called, box, dfl, change, why):
        called.record(change, actor="test")
        assert f"notice-is-out-of-date: {why}" in dfl("send-notices", "--member", "A", status=1).err
        assert box.messages == []

    def test_a_call_is_held_back_if_it_was_cut_but_not_if_it_was_paid(self, called, dfl):
        record(called, f"{HEAD}2025-03-05,pay-guarantee,A,commodity,15000000,,")
        assert "would send 4" in dfl("send-notices", "--dry-run").out
        record(called, f"{HEAD}2025-03-06,recover,D,commodity,7000000,,")
        assert "a sum in it has changed" in dfl("send-notices", "--member", "B", "--dry-run", status=1).err

    def test_a_file_that_is_not_the_recorded_one_is_not_sent(self, box, dfl, monkeypatch):
        monkeypatch.setattr("interfaces.documents.paper._compile", lambda data, system_fonts: b"another release's")
        assert "notice-differs-from-its-record" in dfl("send-notices", status=1).err
        assert box.messages == []

    def test_a_server_that_is_not_trusted_changes_nothing(self, called, box, dfl, monkeypatch):
        monkeypatch.delenv("DFL_SMTP_CA")
        assert "mail-server-is-not-trusted" in dfl("send-notices", status=1).err
        assert set(statuses(called).values()) == {"issued"}


def to_be_paid(ours, kind):
    matters = matters_of(Walk(ours.book.history(ours.as_of), kind))
    return {matter.member: sorted(row.outstanding for row in matter.payments) for matter in matters}


@pytest.mark.usefixtures("unset")
class TestAfterAMerger:
    MERGER = "03-12 merge B successor=A"

    def test_the_successor_is_asked_for_the_call_that_it_has_taken_over(self, house):
        ours = house("nasdaq", BANKED, GUARANTEES, "pay-guarantee A commodity 600000", self.MERGER)
        assert to_be_paid(ours, "guarantee") == {"A": [0, 200_000]}

    def test_the_successor_is_told_of_both_shares_of_a_recovery(self, house):
        ours = house("nasdaq", BANKED, NAMED, RECOVERED, self.MERGER)
        assert to_be_paid(ours, "redistribution") == {"A": [100_000, 300_000]}
        [matter] = matters_of(Walk(ours.book.history(), "redistribution"))
        assert [change.amount for change in matter.changes] == [400_000]
        assert issued(ours.book, "redistribution") == ["A"]
        assert issued(ours.book, "realisation") == ["A"]

    def test_both_get_the_statement_of_that_month(self, house):
        ours = house("nasdaq", BANKED, NAMED, self.MERGER)
        march = {"since": instant("2025-03-01", ours.book.zone), "as_of": instant("2025-03-31", ours.book.zone)}
        assert {"A", "B"} <= set(issued(ours.book, "statement", **march))


def test_arrears_that_are_brought_forward_are_notified_with_their_new_reference(house):
    ours = house(
        "nasdaq",
        "bring-forward-member A commodity required=3m; bring-forward A commodity 2.5m",
        "bring-forward-member B commodity required=1m; bring-forward B commodity 1m",
        "bring-forward-obligation A commodity 500000 kind=contribution due=2025-01-02",
        account("HOUSE"),
        NAMED,
    )
    [owed] = ours.rows("obligations")
    [draft] = NoticeIssue(ours.book.history(), "opening").drafts()
    text = text_of(draft.file.content)
    assert draft.file.member == "A"
    for words in ("EUR 500,000.00", "2 January 2025", owed.reference, "NL41 MOCK 0000 0000 01"):
        assert words in text


def test_notices_go_out_on_the_day_that_was_closed(called, box, dfl, unset):
    called.record(ClosePeriod(until=called.history().state.today), actor="test")
    dfl("issue-notices", "guarantee")
    assert "Sent 4 notices." in dfl("send-notices").out


@pytest.mark.usefixtures("unset")
def test_a_notice_tells_of_every_day_since_the_members_last(house):
    fund = members("commodity", A="30m", B="20m") + bare("commodity", "D")
    ours = house("nasdaq", fund, NAMED, default("D", "commodity", "70m"), "call-guarantee - commodity")
    write_off = "write-off B commodity {} kind=guarantee reason=unpaid"

    def advised(**options):
        [matter] = NoticeIssue(ours.book.history(), "advice", **options).due
        return [event.amount for _, event in matter.advised]

    ours.record("03-03", write_off.format("1m"))
    issued(ours.book, "advice")
    ours.record("03-04", write_off.format("2m"), "03-05", write_off.format("3m"))
    assert advised() == [200_000_000, 300_000_000]
    issued(ours.book, "advice")
    assert advised(again=True) == [200_000_000, 300_000_000]
