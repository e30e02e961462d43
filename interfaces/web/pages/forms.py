"""A form for every command."""

import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from hashlib import sha256
from typing import NamedTuple

from fastapi import APIRouter, Response

from interfaces.spelling import heading
from interfaces.web.access.member_commands import FIELDS, commands_for, vetted_cells
from interfaces.web.approvals.policy import ApprovalNeed, in_force
from interfaces.web.approvals.submission import Submission, new_reference
from interfaces.web.pages.fields import Control, cleaned, controls, note_control, restate_control
from interfaces.web.pages.form_files import WAITING, receive_file, waiting_files
from interfaces.web.pages.kept_forms import FORM, kept_form
from interfaces.web.pages.offers import offers_command, offers_field, why_unused
from interfaces.web.pages.page import ForSubmitters, Page
from interfaces.web.pages.sessions import Form, typed
from interfaces.web.pages.submitting import Trial, refused_trial, take_form, trial_of
from interfaces.web.pages.templating import summary
from ledger import Papers, Refusal, Row, parse_row
from ledger.commands import COMMANDS, Command, contributions, defaults, membership, recoveries
from ledger.slips.grouping import refuse_doubtful_points

router = APIRouter()
FIRST_GROUPS = (defaults.GROUP, contributions.GROUP, membership.GROUP, recoveries.GROUP)
_FOLDED = ("ref", "note", "restate")  # seldom needed, and so out of sight until they are asked for


class FormHeading(NamedTuple):
    title: str
    about: str


# A member's own commands, in words that speak to it.
_REQUESTS = {
    "request-release": FormHeading("Request a release", "Ask for some of what you hold beyond your requirement."),
    "notify-exit": FormHeading("Give notice to leave", "Tell the house that you are leaving all its services."),
    "vote": FormHeading("Vote on a cash call", "Say whether you are for or against the cash call that is open."),
}


@router.get("/record")
def choose_command(page: ForSubmitters) -> Response:
    groups: dict[str, list[type[Command]]] = {group: [] for group in FIRST_GROUPS}
    every = commands_for(page.user).values()
    offered = [command for command in every if "all" in page.query or offers_command(command, page.history)]
    for command in offered:
        groups.setdefault(command.group, []).append(command)
    if page.is_member:
        return page.render("requests.html", "Requests", requests={each.verb: _REQUESTS[each.verb] for each in offered})
    return page.render(
        "commands.html",
        "Record",
        groups={group: commands for group, commands in groups.items() if commands},
        alone=[verb for verb, need in in_force(page.site.book).items() if need is ApprovalNeed.never],
        left_out=len(every) - len(offered),
    )


@router.get("/record/{verb}")
def show_form(page: ForSubmitters, verb: str) -> Response:
    command = _command(page, verb)
    if FORM not in page.query:
        return _form(page, command, page.options | {"spare_ref": new_reference()}, Trial())
    given = kept_form(page)
    return _form(page, command, given, trial_of(page, given, lambda: _submission(page, command, given)))


@router.post("/record/{verb}")
def send_form(page: ForSubmitters, verb: str, form: Form) -> Response:
    command = _command(page, verb)
    given = typed(form)
    given["spare_ref"] = given.get("spare_ref") or new_reference()
    try:
        given[WAITING] = receive_file(page, form)
    except Refusal as refusal:
        return _form(page, command, given, refused_trial(given, refusal))
    trial = take_form(page, given, lambda: _submission(page, command, given))
    return _form(page, command, given, trial) if isinstance(trial, Trial) else trial


def _command(page: Page, verb: str) -> type[Command]:
    if verb not in COMMANDS:
        raise Refusal("address-is-unknown", "there is no such command")
    if verb not in commands_for(page.user):
        raise Refusal("role-may-not-do-this", f"a member may give only {', '.join(FIELDS)}")
    return COMMANDS[verb]


def _controls(page: Page, command: type[Command], given: Mapping[str, str]) -> list[Control]:
    names = [name for name in command.model_fields if not page.is_member or name in FIELDS[command.verb]]
    state = page.history.state
    own = controls(page, command, [n for n in names if given.get(n) or offers_field(command.verb, n, state)], given)
    if page.is_member:
        return own
    at = f"When it took effect, such as 2025-03-04 16:00, in {page.site.book.zone.key}"
    when = Control("at", "text", at, value=given.get("at", ""), default="when it is recorded")
    ref = Control("ref", "text", "A name of your own for this entry", value=given.get("ref", ""))
    if command.verb == "upgrade":  # it takes no time
        return [*own, ref, note_control(given), restate_control(given)._replace(help="Correct the past too")]
    note = [note_control(given)] if page.is_upgraded or given.get("note") else []
    return [*own, when, ref, *note, restate_control(given)]


def _submission(page: Page, command: type[Command], given: Mapping[str, str]) -> Submission:
    cells = {control.name: cleaned(control) for control in _controls(page, command, given)}
    refuse_doubtful_points(cells)
    restate = bool(cells.pop("restate", ""))
    # A second click gives the same reference, and so is harmless. The form filled in anew gives another.
    digest = sha256(json.dumps([given.get("spare_ref"), cells]).encode()).hexdigest()
    spare = {} if cells.get("ref") else {"ref": f"web-{digest[:16]}"}
    note = cells.pop("note", "")
    row = parse_row(vetted_cells(page.user, {**cells, **spare, "command": command.verb}), page.site.book.zone)
    submission = Submission.of([Row(row.command, row.at) if spare and row.at else row], restate=restate)
    return replace(submission, papers=Papers(note, waiting_files(page, given)))


def _form(page: Page, command: type[Command], given: Mapping[str, str], trial: Trial) -> Response:
    file_names = []
    with suppress(Refusal):  # the trial tells of one that has expired
        file_names = [file.name for file in waiting_files(page, given)]
    own_words = FormHeading(heading(command.verb), summary(command.__doc__ or ""))
    title, about = _REQUESTS[command.verb] if page.is_member else own_words
    return page.render(
        "form.html",
        title,
        trial.refusal,
        about=about,
        unused=why_unused(command, page.history),
        command=command,
        controls=_controls(page, command, given),
        folded=("ref", "note") if command.verb == "upgrade" else _FOLDED,
        spare_ref=given.get("spare_ref", ""),
        trial=trial,
        waiting_file=given.get(WAITING, ""),
        file_names=file_names,
    )
