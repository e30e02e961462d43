"""Reading a journal back, with hledger and with ledger."""

import csv
import io
import os
import subprocess
from collections import Counter
from decimal import Decimal
from urllib.parse import unquote

from tests.support.programs import program


def tool(name, *arguments):
    environment = {"PATH": os.environ["PATH"], "LC_ALL": "C.UTF-8"}
    done = subprocess.run(
        [program(name), *arguments], capture_output=True, encoding="utf-8", env=environment, check=False
    )
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


def summed(lines):
    sums = Counter()
    for account, currency, amount in lines:
        sums[account, currency] += Decimal(amount)
    return {key: amount for key, amount in sums.items() if amount}


def by_hledger(journal):
    text = tool("hledger", "-f", journal, "--strict", "balance", "--flat", "--no-total", "--layout=bare", "-O", "csv")
    return summed((unquote(account), *rest) for account, *rest in list(csv.reader(io.StringIO(text)))[1:])


def by_ledger(journal):
    shape = "%(account)\t%(commodity(amount))\t%(quantity(amount))\n"
    text = tool("ledger", "--args-only", "-f", journal, "--pedantic", "register", "--format", shape)
    return summed((unquote(account), *rest) for account, *rest in (line.split("\t") for line in text.splitlines()))
