"""A notice as a member may fetch it. Where too few others are in a total, the house decides whether to send it."""

from dataclasses import replace

from interfaces.web.access.member_explanations import CROWD, SIZING, broadly_sized, is_too_few, readable
from ledger import History, Refusal
from ledger.values import HOUSE, INSURER
from projections import view
from projections.notices import Matter

# A kind that is not listed here is closed to members.
VETTED_KINDS = (
    *("requirement", "deficit", "realisation", "guarantee", "replenishment", "cash-call", "termination"),
    *("non-default-loss", "redistribution", "statement", "certificate"),
)


def vetted_matter(history: History, matter: Matter) -> Matter:
    if matter.kind not in VETTED_KINDS:
        raise Refusal("notice-is-withheld", "the clearing house sends this kind of notice itself")
    if _has_a_small_layer(history, matter) or any(is_too_few(dict(step.lines)) for step in matter.steps):
        message = (
            f"this notice has a total over fewer than {CROWD} members, which would reveal another's figures; "
            "your own are on your pages, and the clearing house can send you the notice"
        )
        raise Refusal("notice-is-withheld", message)
    steps = []
    for step in matter.steps:
        broad = step.name == SIZING and broadly_sized(history, matter.occasions, step.service)
        allowed = readable(matter.member, [label for label, _ in step.lines], broad=broad)
        steps.append(step._replace(lines=[line for line in step.lines if line[0] in allowed]))
    return replace(matter, steps=steps)


def _has_a_small_layer(history: History, matter: Matter) -> bool:
    others: dict[tuple[str, str, str], set[str]] = {(x.defaulter, x.service, x.name): set() for x in matter.layers}
    for row in view("waterfall", history).rows if others else ():
        if row.party not in (matter.member, row.defaulter, HOUSE, INSURER):
            others.get((row.defaulter, row.service, row.layer), set()).add(row.party)
    return any(0 < len(parties) < CROWD - 1 for parties in others.values())
