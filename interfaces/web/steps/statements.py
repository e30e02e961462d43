"""An uploaded bank statement: set beside the book, and its payments as one submission."""

from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory

from interfaces.files.camt import read_statements
from interfaces.web.approvals.submission import Submission
from interfaces.web.uploads import label_of
from ledger import Attachment, History, Papers, parse_row
from ledger.refusals import together
from ledger.rules.lookups import needs_revision
from projections.declaration import plain_cell
from projections.reconciliation import Reconciliation, reconcile
from projections.reconciliation.accounts import own_statements
from projections.reconciliation.report import does_not_tie


class UploadedStatement:
    """A camt file, or a zip of them. `notes` say what of it was left out."""

    def __init__(self, now: History, name: str, content: bytes) -> None:
        self.label = label_of(name)
        self.notes: list[str] = []
        self._now = now
        self._source = Attachment.of(name, content)
        with TemporaryDirectory() as folder:
            path = Path(folder, self.label)
            path.write_bytes(content)
            found = read_statements(path, now.rulebook.zone, self.notes.append)
        self._statements = own_statements(now, found, self.notes.append)

    def reconciled(self, assigned: Mapping[str, str] | None = None, *, suspend: bool = False) -> Reconciliation:
        if suspend:
            needs_revision(self._now.state, 2, "suspense")
        return reconcile(self._now, self._statements, assigned=assigned, suspend=suspend)

    def submission(self, result: Reconciliation, *, restate: bool) -> Submission:
        """The matched lines that the book does not hold yet. The statement is kept as their evidence."""
        if untied := [statement for statement in self._statements if statement.ties is False]:
            raise together(list(map(does_not_tie, untied)))
        places = {match.row["ref"]: match.line.place for match in result.matches if match.row}
        rows = tuple(
            parse_row(_as_text(cells), self._now.rulebook.zone, f"line {places[cells['ref']]}")
            for cells in result.journal
        )
        notes = list(self.notes)
        if left := len(result.bank_only):
            notes.append(f"{left:,} of the statement's lines {'is' if left == 1 else 'are'} left unsettled")
        return Submission(rows, restate, self.label, tuple(notes), papers=Papers(sources=(self._source,)))


def _as_text(cells: Mapping[str, object]) -> dict[str, str]:
    return {name: str(plain_cell(value)) for name, value in cells.items() if value not in ("", None)}
