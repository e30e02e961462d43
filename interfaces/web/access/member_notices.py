"""A notice as a member may fetch it. Where too few others are in a total, the house decides whether to send it."""

from dataclasses import replace

from ledger import History, Refusal
from ledger.keys import LayerOfDefault, Party
from ledger.values import HOUSE, INSURER
from ledger.workings.audiences import CROWD, Audience
from projections import view
from projections.explanations.explanation import lines_of, splits_among_few
from projections.notices import Matter

# A kind that is not listed here is closed to members.
VETTED_KINDS = (
    *("requirement", "deficit", "realisation", "guarantee", "replenishment", "cash-call", "termination"),
    *("non-default-loss", "redistribution", "statement", "certificate", "confirmation", "release", "advice"),
    *("opening", "retraction"),
)


def vetted_matter(history: History, matter: Matter) -> Matter:
    if matter.kind not in VETTED_KINDS:
        raise Refusal("notice-is-withheld", "the clearing house sends this kind of notice itself")
    if _has_a_small_layer(history, matter) or any(splits_among_few(step.working) for step in matter.steps):
        message = (
            f"this notice has a total over fewer than {CROWD} members, which would reveal another's figures; "
            "your own are on your pages, and the clearing house can send you the notice"
        )
        raise Refusal("notice-is-withheld", message)
    steps = [step._replace(lines=lines_of(step.working, matter.member, Audience.MEMBER)) for step in matter.steps]
    return replace(matter, steps=steps)


def _has_a_small_layer(history: History, matter: Matter) -> bool:
    others: dict[LayerOfDefault, set[Party]] = {layer.key: set() for layer in matter.layers}
    for row in view("waterfall", history).rows if others else ():
        if row.party not in (matter.member, history.state.defaults[row.defaulter].party, HOUSE, INSURER):
            others.get(LayerOfDefault(row.defaulter, row.service, row.layer), set()).add(row.party)
    return any(0 < len(parties) < CROWD - 1 for parties in others.values())
