"""A call imports only what its verb needs."""

import subprocess
import sys

from interfaces.cli.app import REWRITTEN, verbs
from interfaces.cli.registry import VERBS
from ledger.commands import COMMANDS
from projections import VIEWS

_LISTING = "import sys; from interfaces.cli import run; run(sys.argv[1:]); print(*sys.modules)"
_AT_EACH_REVISION = """
from types import SimpleNamespace
from ledger.derived.deadlines import is_shown_if_cancelled
from ledger.state import State
print(*(is_shown_if_cancelled(State(revision=number), SimpleNamespace(kind="deficit")) for number in (2, 1)))
"""


def test_every_hand_written_verb_of_a_command_or_view_is_named():
    verbs()
    assert sorted(REWRITTEN) == sorted(VERBS.keys() & {*COMMANDS, *VIEWS})


def test_balances_import_no_other_verb_no_rule_of_a_default_and_few_other_views(fund):
    done = subprocess.run([sys.executable, "-c", _LISTING, "balances", "-b", fund.name], capture_output=True, text=True)
    assert "40,000,000.00" in done.stdout
    imported = [name for name in done.stdout.split() if name.startswith(("projections.views.", "interfaces.cli.verbs"))]
    assert sorted(imported) == ["projections.views.balances", "projections.views.collateral"]
    assert not [
        name for name in done.stdout.split() if name.startswith(("ledger.rules.defaults", "ledger.revisions.second"))
    ]


def test_a_program_that_only_reads_still_gets_what_an_earlier_revision_did():
    done = subprocess.run([sys.executable, "-c", _AT_EACH_REVISION], capture_output=True, text=True)
    assert done.stdout.split() == ["True", "False"]
