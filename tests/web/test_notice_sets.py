import csv
import io
from hashlib import sha256
from zipfile import ZipFile

from tests.web.conftest import refused


def test_staff_get_every_members_notice_and_the_list_in_one_zip(server):
    api = server.api("auditor")
    answer = api.get("/notices/requirement?format=zip&as_of=2025-02-28")
    assert answer.headers["content-type"] == "application/zip"
    with ZipFile(io.BytesIO(answer.content)) as archive:
        listed = list(csv.DictReader(archive.read("requirement.csv").decode().splitlines()))
        assert [row["member"] for row in listed] == ["A", "B", "C", "D", "E"]
        assert sorted(archive.namelist()) == sorted(["requirement.csv", *(row["file"] for row in listed)])
        assert [sha256(archive.read(row["file"])).hexdigest() for row in listed] == [row["sha256"] for row in listed]
        assert archive.read("requirement-A.pdf") == api.get("/notices/requirement?member=A&as_of=2025-02-28").content
    assert refused(api.get("/notices/requirement?format=zip&member=A"), 422) == "option-is-invalid"


def test_a_member_gets_no_zip(server):
    assert refused(server.api("member").get("/notices/requirement?format=zip"), 403) == "role-may-not-do-this"
    assert server.browser("member").get("/notices/requirement?format=zip").status_code == 403


def test_the_members_page_leads_to_a_zip(server):
    browser = server.browser("operator")
    assert "/notices/statement?format=zip" in browser.get("/members").text
    assert browser.get("/notices/statement?format=zip").content.startswith(b"PK")
