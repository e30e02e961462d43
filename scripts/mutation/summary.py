"""What a run comes to: the table in the manual, and the survivors that nobody has accounted for."""

import tomllib
from collections.abc import Mapping, Sequence
from pathlib import Path

from scripts.mutation.mutants import Mutant

GROUPS = {
    "Money": ["ledger/money.py"],
    "Waterfall": [
        "ledger/rules/waterfall",
        *(f"ledger/rules/defaults/{name}.py" for name in ("realise", "true_up", "aftermath", "certificates")),
    ],
    "Recoveries, insurance and netting": [
        f"ledger/rules/{name}.py"
        for name in ("defaults/redistribution", "defaults/netting", "payments/recoveries", "payments/insurance")
    ],
    "Interim periods": ["ledger/derived/interim.py"],
}
HARMLESS = Path(__file__).with_name("harmless.toml")


def summarise(mutants: Sequence[Mutant], verdicts: Mapping[str, str]) -> bool:
    """Returns whether every survivor is known to be harmless."""
    listed = tomllib.loads(HARMLESS.read_text(encoding="utf-8"))
    harmless = {f"{file} {name}" for file, notes in listed.items() for note in notes for name in note["mutants"]}
    survivors = [mutant for mutant in mutants if verdicts[mutant.name] != "killed"]
    rows = {name: [m for m in mutants if any(map(m.file.is_relative_to, paths))] for name, paths in GROUPS.items()}
    print("| Rules | Mutants | Killed | Accounted for |\n|---|---|---|---|")
    for name, own in (*rows.items(), ("All", mutants)):
        if own:
            alive = [mutant.name for mutant in own if mutant in survivors]
            print(f"| {name} | {len(own):,} | {len(own) - len(alive):,} | {len(harmless.intersection(alive)):,} |")
    unexplained = [mutant for mutant in survivors if mutant.name not in harmless]
    for mutant in unexplained:
        print(f"{verdicts[mutant.name]:9} {mutant.name.replace(' ', f':{mutant.old.lineno} ', 1)}")
    files = {str(mutant.file) for mutant in mutants}
    for name in sorted(harmless - {mutant.name for mutant in survivors}):
        if name.split()[0] in files:
            print(f"listed as harmless, but killed or gone: {name}")
    return not unexplained
