import re

import pytest

from interfaces.cli.app import verbs
from interfaces.cli.helping import is_used
from interfaces.cli.topics import EVERYDAY_VERBS, HELP_TOPICS
from ledger import Book
from ledger.commands import COMMANDS
from ledger.rulebook import provisions
from ledger.rulebook.loading import load_rulebook
from projections import VIEWS
from tests.support.cases import CASES, load

RULEBOOKS = {name: load_rulebook(name) for name in ("nasdaq", "nasdaq-2012", "oslo", "lch", "ice")}


def listed(shown):
    return re.findall(r"^  ([a-z][a-z-]*)  ", shown, re.MULTILINE)


def test_the_first_screen_is_short_and_names_the_everyday_verbs_and_the_topics(dfl):
    shown = dfl("--help").out
    assert len(shown.splitlines()) <= 60
    assert max(map(len, shown.splitlines())) <= 80
    assert {"demo", "status", "realise", *HELP_TOPICS} <= set(listed(shown))
    assert dfl("help").out.strip() == shown.strip()


def test_the_everyday_verbs_exist_and_serve_under_every_rulebook():
    for name in (name for names in EVERYDAY_VERBS.values() for name in names):
        assert name in verbs()
        declared = COMMANDS.get(name) or VIEWS.get(name)
        assert declared is None or declared.needs is provisions.nothing


def test_every_verb_has_its_home_in_exactly_one_topic(dfl):
    assert sorted(listed(dfl("help", "all").out)) == sorted(verbs())
    assert {name for topic in HELP_TOPICS.values() for name in topic.see_also} <= set(verbs())


def test_a_topic_leaves_out_what_the_books_rulebook_does_not_use(dfl, fund):
    everything = listed(dfl("help", "recovery").out)
    shown = dfl("help", "recovery", "--book", fund.name).out
    assert {"recover", "insure", "pledge"} <= set(everything)
    assert "recover" in listed(shown)
    assert not {"insure", "pledge"} & set(listed(shown))
    assert f"Left out: {len(everything) - len(listed(shown))} verbs" in shown
    assert listed(dfl("help", "recovery", "--book", fund.name, "--all").out) == everything


def test_what_is_left_out_follows_the_parameters_and_not_the_rulebooks_name(dfl, fund, tmp_path):
    Book.create(tmp_path / "own.db", "nasdaq", settings={"recovery.assignment": True}, actor="test").close()
    assert "assign-claim" in listed(dfl("help", "recovery", "--book", tmp_path / "own.db").out)
    assert "assign-claim" not in listed(dfl("help", "recovery", "--book", fund.name).out)


def test_certificates_are_offered_only_where_they_are_issued():
    assert [name for name, rulebook in RULEBOOKS.items() if is_used("certificates", rulebook)] == ["lch"]


def test_each_verb_is_used_by_some_shipped_rulebook():
    assert [name for name in verbs() if not any(is_used(name, each) for each in RULEBOOKS.values())] == []


def test_no_command_that_a_worked_case_records_is_left_out():
    left_out = []
    for case_name in CASES:
        case = load(case_name)
        if "set" in case or case.get("rulebook") not in RULEBOOKS:
            continue
        journals = (step["journal"] for step in case["step"] if "journal" in step and "refused" not in step)
        names = {cell for journal in journals for cell in re.split(r"[,\n]", journal)} & COMMANDS.keys()
        left_out += [(case_name, name) for name in names if not is_used(name, RULEBOOKS[case["rulebook"]])]
    assert left_out == []


def test_help_is_given_before_the_book_exists(dfl, monkeypatch, tmp_path):
    monkeypatch.setenv("DFL_BOOK", str(tmp_path / "none.db"))
    done = dfl("help", "start")
    assert "init" in listed(done.out)
    assert "nothing is left out" in done.err
    assert not (tmp_path / "none.db").exists()


def test_help_on_a_verb_gives_its_options(dfl):
    assert "Example: dfl recover --member D" in dfl("help", "recover").out


def test_a_mistyped_topic_gets_the_nearest(dfl):
    assert "did you mean default?" in dfl("help", "defalt", status=2).err


@pytest.mark.parametrize("verb", ["", "realise", "obligations", "verify", "import", "reconcile", "user", "user token"])
def test_help_names_no_python_type(dfl, verb):
    shown = dfl(*verb.split(), "--help").out
    assert "--help" in shown
    assert not re.search(r"<(bool|str|path|int|list)", shown)
