"""Each page of the manual is run from top to bottom in a folder that holds only the example journals to which it links.

In a `console` fence every `$ dfl` line is run, and the lines under it must appear in its output, in order; `...`
matches anything. A `python` fence is executed, and a fence with a `title` is written to that file. Others are shown.
"""

import contextlib
import io
import re
import shlex
import shutil
from functools import cache
from pathlib import Path

import pytest

from interfaces.cli import run

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
FENCE = re.compile(r'^```(\w+)(?: title="([^"]+)")?\n(.*?)^```$', re.DOTALL | re.MULTILINE)


def runnable(page):
    return any(kind in ("console", "python") for kind, _, _ in FENCE.findall(page.read_text(encoding="utf-8")))


def name(page):
    return str(page.relative_to(ROOT))


@pytest.mark.parametrize("page", [page for page in PAGES if runnable(page)], ids=name)
def test_the_examples_give_what_the_page_shows(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for link in re.findall(r"\]\(([^):]+\.csv)\)", prose(page)):
        shutil.copy(page.parent / link, tmp_path)
    variables = {"__name__": "__main__"}
    for kind, title, body in FENCE.findall(page.read_text(encoding="utf-8")):
        if title:
            Path(title).write_text(body, encoding="utf-8")
        elif kind == "python":
            exec(compile(body, name(page), "exec"), variables)
        elif kind == "console":
            for example in re.split(r"^\$ ", body.replace("\\\n", " "), flags=re.MULTILINE)[1:]:
                check(*example.rstrip().split("\n"), monkeypatch=monkeypatch)


def check(line, *shown, monkeypatch):
    program, *arguments = shlex.split(line, comments=True)
    if program == "export":
        monkeypatch.setenv(*arguments[0].split("=", 1))
        return
    assert program in ("dfl", "scripts/dfl"), f"only dfl can be run: {line}"
    target = arguments.pop() if arguments[-2:-1] == [">"] else None
    out = io.StringIO()
    err = io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err if target else out):
        status = run(arguments[:-1] if target else arguments)
    if target:
        Path(target).write_text(out.getvalue(), encoding="utf-8")
    expected = re.search(r"# exit (\d)", line)
    assert status == (int(expected[1]) if expected else 0), f"{line}\n{out.getvalue()}{err.getvalue()}"
    printed = (" ".join(each.split()) for each in (err if target else out).getvalue().splitlines())
    for wanted in (" ".join(each.split()) for each in shown if each.strip() not in ("", "...")):
        pattern = ".*".join(map(re.escape, wanted.split("...")))
        assert any(re.fullmatch(pattern, each) for each in printed), f"{line}\nlacks: {wanted}\n{out.getvalue()}"


@cache
def prose(page):
    return FENCE.sub("", page.read_text(encoding="utf-8"))


def anchors(page):
    headings = re.findall(r"^#+ (.+)$", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def leads_somewhere(page, link):
    path, _, anchor = link.partition("#")
    target = page.parent / path if path else page
    return target.exists() and (not anchor or anchor in anchors(target))


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_links_lead_to_a_page_and_a_heading(page):
    links = re.findall(r"\]\(([^):]+)\)", prose(page))
    assert [link for link in links if not leads_somewhere(page, link)] == []


def test_the_index_leads_to_every_page():
    index = ROOT / "docs" / "README.md"
    linked = {index.parent / path for path in re.findall(r"\]\(([^)#]+)", prose(index))}
    unlisted = set(PAGES) - linked - {index, ROOT / "README.md"}
    # The overview of the rulebooks lists their pages.
    assert [name(page) for page in unlisted if page.parent.name != "rulebooks"] == []
