"""A form for every command."""

import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from hashlib import sha256

from fastapi import APIRouter, Response

from interfaces.web.access.member_commands import FIELDS, commands_for, vetted_cells
from interfaces.web.approvals.policy import ApprovalNeed, in_force
from interfaces.web.approvals.submission import Submission, new_reference
from interfaces.web.pages.fields import Control, cleaned, controls, note_control, restate_control
from interfaces.web.pages.form_files import WAITING, receive_file, waiting_files
from interfaces.web.pages.kept_forms import FORM, kept_form
from interfaces.web.pages.page import ForSubmitters, Page
from interfaces.web.pages.sessions import Form, typed
from interfaces.web.pages.submitting import Trial, refused_trial, take_form, trial_of
from interfaces.web.pages.templating import heading
from ledger import Papers, Refusal, Row, parse_row
from ledger.commands import COMMANDS, Command, contributions, defaults, membership, recoveries
from ledger.slips.grouping import refuse_doubtful_points

router = APIRouter()
FIRST_GROUPS = (defaults.GROUP, contributions.GROUP, membership.GROUP, recoveries.GROUP)


@router.get("/record")
def choose_command(page: ForSubmitters) -> Response:
    groups: dict[str, list[type[Command]]] = {group: [] for group in FIRST_GROUPS}
    for command in commands_for(page.user).values():
        groups.setdefault(command.group, []).append(command)
    policy = {} if page.is_member else in_force(page.site.book)
    needed = {verb: need is not ApprovalNeed.never for verb, need in policy.items()}
    title = "Requests" if page.is_member else "Record"
    return page.render("commands.html", title, groups={k: v for k, v in groups.items() if v}, needed=needed)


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
    own = controls(page, command, names, given)
    if page.is_member:
        return own
    at = f"When it took effect, such as 2025-03-04 16:00, in {page.site.book.zone.key}"
    when = Control("at", "text", at, value=given.get("at", ""), default="when it is recorded")
    ref = Control("ref", "text", "A reference of your own, by which later commands name it", value=given.get("ref", ""))
    if command.verb == "upgrade":  # it takes no time
        return [*own, ref, note_control(given), restate_control(given)._replace(help="Correct the past too")]
    return [*own, when, ref, note_control(given), restate_control(given)]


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
    return page.render(
        "form.html",
        heading(command.verb),
        trial.refusal,
        command=command,
        controls=_controls(page, command, given),
        spare_ref=given.get("spare_ref", ""),
        trial=trial,
        waiting_file=given.get(WAITING, ""),
        file_names=file_names,
    )
