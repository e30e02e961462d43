"""Which commands need a second person. The setting is in the database, so every server has the same."""

from collections.abc import Mapping

from ledger import Book, Receipt, Refusal
from ledger.commands import COMMANDS

BACKDATING = "backdating"  # any row that takes effect before an entry that is already recorded


def defaults() -> dict[str, bool]:
    return {**{verb: command.moves_money for verb, command in COMMANDS.items()}, BACKDATING: True}


def in_force(book: Book) -> dict[str, bool]:
    chosen = dict(book.log.database.query("SELECT command, needed FROM dfl_approval"))
    return {name: bool(chosen.get(name, default)) for name, default in defaults().items()}


def change(book: Book, needed: Mapping[str, bool], *, reset: bool = False) -> None:
    """The name `all` stands for every command; the others then make exceptions to it."""
    known = defaults()
    for name in needed.keys() - known.keys() - {"all"}:
        raise Refusal("command-is-unknown", f"there is no command {name!r}; dfl approval lists them", field="command")
    chosen = dict.fromkeys(known, needed["all"]) if "all" in needed else {}
    chosen |= {name: value for name, value in needed.items() if name != "all"}
    sql = "INSERT INTO dfl_approval VALUES (?, ?) ON CONFLICT (command) DO UPDATE SET needed = excluded.needed"
    cleared = [("DELETE FROM dfl_approval", [()])] if reset else []
    book.log.database.execute([*cleared, (sql, [(name, int(value)) for name, value in chosen.items()])])


def needs_approval(book: Book, preview: Receipt) -> bool:
    needed = in_force(book)
    return any(needed[entry.verb] for entry in preview.entries) or (preview.backdated and needed[BACKDATING])
