"""What a member may read. A view, option or column that is not listed here is closed to it, as is a plain note."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from interfaces.web.access.member_explanations import EXPLAIN_TO_A_MEMBER
from interfaces.web.answers import narrowed
from ledger import History, Refusal
from projections import VIEWS, Answer
from projections.declaration import answer_of


class Vetted(NamedTuple):
    """`owner` is the column that must name the member. It is empty where the rows hold nobody's figures."""

    columns: str
    options: str = "service"
    owner: str = "party"


VETTED = {
    "balances": Vetted("party service tranche currency required held ring_fenced"),
    "bank-accounts": Vetted("party currency iban bic since mandate signed former_iban"),
    "calendar": Vetted("service day time event clause", "service months", owner=""),
    "collateral": Vetted(
        "party service tranche asset asset_class quantity asset_currency price haircut currency before_haircut "
        "after_haircut"
    ),
    "eligible": Vetted("asset asset_class asset_currency haircut effective status price priced per", owner=""),
    "exits": Vetted("service currency party status notified exit_date release liable held retained"),
    "explain": Vetted(
        "subject step defaulter service party entry clause figure value", "service defaulter layer subject"
    ),
    "failed-banks": Vetted("bank party currency missed returned"),
    "gains": Vetted("defaulter service day party account currency cumulative haircut adjustment", "service defaulter"),
    "instructions": Vetted(
        "file currency party kind amount day status code service reference iban ended", "service unsettled"
    ),
    "interest": Vetted("service currency party first_day last_day balance rate interest"),
    "issued-notices": Vetted("kind party notice status issued status_at to sha256", "service kind unsent"),
    "liability": Vetted("party service currency prefunded guarantee replenishment total owed"),
    "members": Vetted("party service admitted category sponsor in_default_since"),
    "movements": Vetted("party service tranche currency kind command entries amount", "service since"),
    "non-default-losses": Vetted("loss kind day layer party service currency amount returned clause"),
    "parameters": Vetted("table parameter value clause assumed meaning", owner=""),
    "parties": Vetted("party name lei group email address contact phone former_names"),
    "realised-assets": Vetted("defaulter service currency day party asset quantity value redeemed"),
    "releases": Vetted("ref party service currency amount status by"),
    "roll-forward": Vetted(
        "party service tranche currency opening brought_forward paid_in paid_out returned_payments assets_in "
        "assets_out default_losses other_losses set_off transfers other revaluation closing",
        "service since",
    ),
    "statement": Vetted("party service currency account day entry description called posted line at", "service since"),
    "tear-ups": Vetted(
        "defaulter service contract kind day party change price method currency value", "service defaulter"
    ),
    "terminations": Vetted("defaulter service day party currency net_sum discount repayment", "service defaulter"),
    "votes": Vetted("defaulter service opened result choice party currency weight", "service defaulter"),
    "interim": Vetted("service start last_day status defaulters", owner=""),
    "obligations": Vetted(
        "kind party service currency amount outstanding due status reference cause tranche raised clause due_time",
        "service kind unsettled since defaulter",
    ),
    "recoveries": Vetted(
        "defaulter service layer party currency amount outstanding assigned written_off", "service defaulter"
    ),
    "write-offs": Vetted("party service kind cause currency amount"),
    "waterfall": Vetted("defaulter service layer party currency amount clause", "service defaulter"),
}


def own(member: str, asked: object) -> str:
    """The refusal is the same whether or not there is such a member."""
    if asked not in (None, "", member):
        raise Refusal("role-may-not-do-this", f"you see only the figures of {member}", field="member")
    return member


def member_view(member: str, name: str, history: History, options: Mapping[str, object]) -> Answer:
    vetted = VETTED[name]
    given = {option: value for option, value in options.items() if value is not None and value != ""}
    own(member, given.pop("member", None))
    for option in sorted(given.keys() - set(vetted.options.split())):
        raise Refusal("role-may-not-do-this", f"a member cannot give {option[:40]!r} to {name}", field=option)
    answer = answer_of(EXPLAIN_TO_A_MEMBER if name == "explain" else VIEWS[name], history, {**given, "member": member})
    rows = [row for row in answer.rows if not vetted.owner or getattr(row, vetted.owner) == member]
    answer = replace(answer, rows=rows, notes=list(answer.caveats), behind="")
    return narrowed(answer, vetted.columns.split())
