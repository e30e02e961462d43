"""Records the cases and asks the views, under the Python of the release that is being frozen.

`recorder.py TREE OUT`, with an order in JSON on standard input. Of the tree it imports only the seeded histories. For
each book it writes a folder in OUT, with the members of the export and the answers.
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
from functools import cache
from itertools import chain
from pathlib import Path
from random import Random
from typing import Any, NamedTuple

import ledger
from interfaces.examples import EXAMPLES, load_example
from interfaces.files.export import write_export
from ledger import Book, Refusal, parse_row
from projections import VIEWS, view

JOURNALS = Path("tests/frozen/journals")
LONGEST = 500  # entries in an example that is still small
LONGEST_RETOLD = 40  # entries; the whole log and all workings repeat the export in other words, and pack badly
STRESS_LOSS = 150_000_000  # enough to pass through most cases' funds
DAY = timedelta(days=1)
# These walk through the whole history or do not depend on the instant, so asking them once is enough.
ONCE = ("diff", "explain", "log", "parameters", "statement", "stress", "trial-balance")

Cells = dict[str, str]
Answer = dict[str, Any]


class Question(NamedTuple):
    view: str
    as_of: str
    known_entry: int
    options: dict[str, Any]


class Played(NamedTuple):
    """A book, the questions that its case asks of it, and further instants at which to ask every view."""

    name: str
    book: Book
    questions: list[Question]
    stops: list[str]


class Order(NamedTuple):
    """What to record, apart from the books that are `frozen` already. `fund` is the journal of the usual fund."""

    folders: list[str]
    fund: str
    histories: list[str]
    examples: bool
    frozen: list[str]


def rulebook_of(case: dict[str, Any], tree: Path) -> str | Path:
    """The name of a shipped rulebook, or the path of a file among the tests."""
    name = case["rulebook"]
    return tree / "tests" / name if name.endswith(".toml") else name


def play_cases(order: Order, tree: Path, scratch: Path) -> Iterator[Played]:
    """A case whose name is taken is played only if its steps differ, and then has a number after its name."""
    seen: dict[str, list[object]] = {}
    files = [file for folder in order.folders for file in sorted(Path(folder).rglob("*.toml"))]
    for number, file in enumerate(files):
        case = tomllib.loads(file.read_text(encoding="utf-8"))
        name = f"{file.parent.name}/{file.stem}"
        versions = seen.setdefault(name, [])
        if case["step"] in versions:
            continue
        versions.append(case["step"])
        if len(versions) > 1:
            name = f"{name}-{len(versions)}"
        if name in order.frozen:
            continue
        rulebook = rulebook_of(case, tree)
        settings = {key: str(value) for key, value in case.get("set", {}).items()}
        try:
            book = Book.create(scratch / f"{number}.db", rulebook, settings=settings, actor="treasury")
        except Refusal as refusal:
            print(f"{name} is left out: {refusal.name}")
            continue
        if opening := case.get("fund"):
            journal = order.fund if opening is True else (file.parent / opening).read_text(encoding="utf-8")
            record(book, rows_of(journal))
        yield Played(name, book, play_steps(name, book, case["step"]), [])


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


def play_journals(order: Order, tree: Path, scratch: Path) -> Iterator[Played]:
    """A line is a time, a command and its fields, or a time alone, which is a stop."""
    for file in sorted((tree / JOURNALS).glob("*.toml")):
        if f"journals/{file.stem}" in order.frozen:
            continue
        journal = tomllib.loads(file.read_text(encoding="utf-8"))
        rulebook = rulebook_of(journal, tree)
        book = Book.create(scratch / f"{file.stem}.db", rulebook, settings=journal.get("set"), actor="treasury")
        stops = []
        for line in journal["lines"].strip().splitlines():
            at, *words = line.split()
            if not words:
                stops.append(at)
                continue
            cells = {"at": at, "command": words[0], **dict(word.split("=", 1) for word in words[1:])}
            try:
                record(book, [cells], restate=True)
            except Refusal as refusal:
                print(f"{file.name}, {line} is left out: {refusal}")
        yield Played(f"journals/{file.stem}", book, [], stops)


def play_examples(scratch: Path) -> Iterator[Played]:
    for name in EXAMPLES:
        book = load_example(name, str(scratch / f"{name}.db"))
        if book.history().entry <= LONGEST:
            yield Played(f"examples/{name}", book, [], [])
        else:
            book.close()


def play_histories(order: Order, tree: Path) -> Iterator[Played]:
    """Each is named RULEBOOK-SEED. The tree comes last on the path, so the release's own packages are found first."""
    sys.path.append(str(tree))
    from scripts.freezing.uneven import UnevenStory
    from tests.properties.desk import Desk

    for history in order.histories:
        name = f"histories/{history}"
        if name not in order.frozen:
            rulebook = history.rpartition("-")[0]
            story = UnevenStory(Desk(rulebook), Random(history))
            story.play()
            yield Played(name, story.desk.book, [], [stop.isoformat() for stop in story.stops])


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
    retellings = ("explain", "log") if history.entry <= LONGEST_RETOLD else ()
    for name in (*retellings, "parameters", "stress", "trial-balance"):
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


def answers(played: Played) -> Iterator[Answer]:
    yield from changing_answers(played)
    yield from ask(played.book, [*usual_questions(played.book), *played.questions])


def changing_answers(played: Played) -> Iterator[Answer]:
    """At each stop, the views whose rows differ from those at the stop before."""
    entry = played.book.history().entry
    questions = [Question(name, stop, entry, {}) for stop in played.stops for name in VIEWS if name not in ONCE]
    last = {}
    for answer in ask(played.book, questions):
        if answer["rows"] != last.get(answer["view"], []):
            yield answer
        last[answer["view"]] = answer["rows"]


def ask(book: Book, questions: list[Question]) -> Iterator[Answer]:
    """A question that the release refuses has no answer to keep."""
    history = cache(book.history)
    for question in questions:
        with suppress(Refusal):
            then = history(question.as_of, known_entry=question.known_entry)
            rows = view(question.view, then, **question.options).content()["rows"]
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
    tree, out = (Path(argument).resolve() for argument in sys.argv[1:])
    package = Path(ledger.__file__).resolve().parent
    if package.parent == tree:
        sys.exit("This Python runs the working tree, which is no release. Give --commit instead.")
    print(f"Recording with {package}")
    order = Order(**json.load(sys.stdin))
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        cases = play_cases(order, tree, scratch)
        examples = play_examples(scratch) if order.examples else ()
        for played in chain(cases, examples, play_journals(order, tree, scratch), play_histories(order, tree)):
            keep(played, out)


if __name__ == "__main__":
    main()
