"""Records the cases and asks the views, under the Python of the release that is being frozen.

`recorder.py TREE OUT FOLDER...`, with the journal of the usual fund on standard input. It imports nothing from the
tree. For each book it writes a folder in OUT, with the members of the export and the answers.
"""

import csv
import json
import sys
import tempfile
import tomllib
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, datetime, timedelta
from pathlib import Path
from typing import Any, NamedTuple

import ledger
from interfaces.examples import EXAMPLES, load_example
from interfaces.files.export import write_export
from ledger import Book, Refusal, parse_row
from projections import VIEWS, view

LONGEST = 500  # entries in an example that is still small
STRESS_LOSS = 150_000_000  # enough to pass through most cases' funds
DAY = timedelta(days=1)
# These walk through the whole history or do not depend on the instant, so asking them once is enough.
ONCE = ("diff", "explain", "log", "parameters", "statement", "stress", "trial-balance")

Cells = dict[str, str]


class Question(NamedTuple):
    view: str
    as_of: str
    known_entry: int
    options: dict[str, Any]


class Played(NamedTuple):
    """A book, and the questions that its case asks of it."""

    name: str
    book: Book
    questions: list[Question]


def play_cases(folders: list[Path], fund: str, tree: Path, scratch: Path) -> Iterator[Played]:
    """A case whose name is taken is played only if its steps differ, and then has a number after its name."""
    seen: dict[str, list[object]] = {}
    files = [file for folder in folders for file in sorted(folder.rglob("*.toml"))]
    for number, file in enumerate(files):
        case = tomllib.loads(file.read_text(encoding="utf-8"))
        name = f"{file.parent.name}/{file.stem}"
        versions = seen.setdefault(name, [])
        if case["step"] in versions:
            continue
        versions.append(case["step"])
        if len(versions) > 1:
            name = f"{name}-{len(versions)}"
        rulebook = tree / "tests" / case["rulebook"] if case["rulebook"].endswith(".toml") else case["rulebook"]
        settings = {key: str(value) for key, value in case.get("set", {}).items()}
        try:
            book = Book.create(scratch / f"{number}.db", rulebook, settings=settings, actor="treasury")
        except Refusal as refusal:
            print(f"{name} is left out: {refusal.name}")
            continue
        if opening := case.get("fund"):
            journal = fund if opening is True else (file.parent / opening).read_text(encoding="utf-8")
            record(book, rows_of(journal))
        yield Played(name, book, play_steps(name, book, case["step"]))


def play_steps(name: str, book: Book, steps: list[dict[str, Any]]) -> list[Question]:
    marks = {}
    questions = []
    for number, step in enumerate(steps, 1):
        if "view" in step:
            known = marks[step["known"]] if "known" in step else book.history().entry
            as_of = step.get("as_of") or book.history().as_of.isoformat()
            questions.append(Question(step["view"], as_of, known, step.get("options", {})))
            continue
        rows = rows_of(step["journal"])
        restate = step.get("restate", False)
        try:
            record(book, rows, restate=restate)
        except Refusal:
            if not step.get("refused"):
                record_singly(book, rows, f"{name}, step {number}", restate=restate)
        marks[step.get("mark")] = book.history().entry
    return questions


def rows_of(journal: str) -> list[Cells]:
    return list(csv.DictReader(line.strip() for line in journal.strip().splitlines()))


def record(book: Book, rows: list[Cells], *, restate: bool = False) -> None:
    book.record_all([parse_row(cells, book.zone) for cells in rows], actor="treasury", restate=restate)


def record_singly(book: Book, rows: list[Cells], where: str, *, restate: bool) -> None:
    """Of a journal that was written for a later release, this one records the rows that it accepts."""
    for number, cells in enumerate(rows, 2):
        try:
            record(book, [cells], restate=restate)
        except Refusal as refusal:
            print(f"{where}, row {number} is left out: {refusal.name}")


def play_examples(scratch: Path) -> Iterator[Played]:
    for name in EXAMPLES:
        book = load_example(name, str(scratch / f"{name}.db"))
        if book.history().entry <= LONGEST:
            yield Played(f"examples/{name}", book, [])
        else:
            book.close()


def instants(book: Book, times: list[datetime]) -> list[str]:
    """The last entry and a year later, and around deadlines that pass between the entries and after them."""
    last = times[-1]
    later = last + 366 * DAY
    last_day = last.astimezone(book.zone).date()
    deadlines: set[date] = {row.due for row in view("obligations", book.history(later)).rows}
    deadlines |= {row.last_day for row in view("interim", book.history(later)).rows if row.last_day}
    between = sorted(day + DAY for day in deadlines if day + DAY < last_day)
    coming = sorted(each for day in deadlines if day >= last_day for each in (day, day + DAY))
    return [each.isoformat() for each in dict.fromkeys((*between[-2:], last, *coming[:2], later))]


def usual_questions(book: Book) -> Iterator[Question]:
    history = book.history()
    times = [entry.at for entry in history.entries()]
    chosen = instants(book, times)
    latest = chosen[-1]
    for as_of in chosen:
        yield from (Question(name, as_of, history.entry, {}) for name in VIEWS if name not in ONCE)
    end = times[-1].isoformat()
    for name in ("explain", "log", "parameters", "stress", "trial-balance"):
        yield Question(name, end, history.entry, {})
    yield Question("diff", latest, history.entry, {"from_as_of": times[len(times) // 2].isoformat()})
    if party := busiest(book):
        yield Question("explain", end, history.entry, {"member": party})
        yield Question("statement", latest, history.entry, {"member": party})
        yield Question("statement", latest, history.entry, {"member": "HOUSE"})
        service = view("balances", history, member=party).rows[0].service
        yield Question("stress", end, history.entry, {"losses": f"{party} {service} {STRESS_LOSS}", "case": party})


def busiest(book: Book) -> str | None:
    """The member with the most obligations and shares of losses."""
    history = book.history()
    members = sorted({row.party for row in view("balances", history).rows} - {"HOUSE"})
    mentions = [row.party for name in ("obligations", "waterfall") for row in view(name, history).rows]
    return max(members, key=mentions.count, default=None)


def answers(played: Played) -> Iterator[dict[str, Any]]:
    """A question that the release refuses has no answer to keep."""
    for question in (*usual_questions(played.book), *played.questions):
        with suppress(Refusal):
            history = played.book.history(question.as_of, known_entry=question.known_entry)
            rows = view(question.view, history, **question.options).content()["rows"]
            columns = list(rows[0]) if rows else []
            yield {**question._asdict(), "columns": columns, "rows": [list(row.values()) for row in rows]}


def keep(played: Played, out: Path) -> None:
    folder = out / played.name
    folder.mkdir(parents=True)
    with played.book, tempfile.TemporaryFile() as file:
        write_export(played.book, file)
        with zipfile.ZipFile(file) as export:
            export.extractall(folder)
        lines = [json.dumps(answer, ensure_ascii=False, separators=(",", ":")) + "\n" for answer in answers(played)]
    (folder / "answers.jsonl").write_text("".join(lines), encoding="utf-8")


def main() -> None:
    tree, out, *folders = (Path(argument).resolve() for argument in sys.argv[1:])
    package = Path(ledger.__file__).resolve().parent
    if package.parent == tree:
        sys.exit("This Python runs the working tree, which is no release. Give --commit instead.")
    print(f"Recording with {package}")
    with tempfile.TemporaryDirectory() as scratch:
        for played in play_cases(folders, sys.stdin.read(), tree, Path(scratch)):
            keep(played, out)
        for played in play_examples(Path(scratch)):
            keep(played, out)


if __name__ == "__main__":
    main()
