"""A form for every command. Nothing is submitted that has not been previewed exactly as it stands."""

import json
from collections.abc import Mapping
from dataclasses import replace
from hashlib import sha256

from fastapi import APIRouter, Response

from interfaces.web.access.member_commands import FIELDS, commands_for, vetted_cells
from interfaces.web.approvals.policy import in_force
from interfaces.web.approvals.submission import Submission, new_reference
from interfaces.web.pages.fields import Control, cleaned, controls, restate_control
from interfaces.web.pages.page import ForSubmitters, Page
from interfaces.web.pages.previews import MOVED_ON, preview_of, restatement_of, submit
from interfaces.web.pages.sessions import Form, typed
from interfaces.web.pages.templating import heading
from interfaces.web.problems import status_of
from ledger import Refusal, parse_row
from ledger.commands import COMMANDS, Command, contributions, defaults, membership, recoveries
from ledger.receipts import RestatementNeeded

router = APIRouter()
FIRST_GROUPS = (defaults.GROUP, contributions.GROUP, membership.GROUP, recoveries.GROUP)


@router.get("/record")
def choose_command(page: ForSubmitters) -> Response:
    groups: dict[str, list[type[Command]]] = {group: [] for group in FIRST_GROUPS}
    for command in commands_for(page.user).values():
        groups.setdefault(command.group, []).append(command)
    needed = {} if page.is_member else in_force(page.site.book)
    title = "Requests" if page.is_member else "Record"
    return page.render("commands.html", title, groups={k: v for k, v in groups.items() if v}, needed=needed)


@router.get("/record/{verb}")
def blank_form(page: ForSubmitters, verb: str) -> Response:
    return _form(page, _command(page, verb), page.options)


@router.post("/record/{verb}")
def send_form(page: ForSubmitters, verb: str, form: Form) -> Response:
    command, given, desk = _command(page, verb), typed(form), page.site.desk
    given["spare_ref"] = given.get("spare_ref") or new_reference()
    try:
        submission, changed = _submission(page, command, given), ""
        if given.get("action") == "submit" and given.get("previewed") != submission.digest():
            changed = "You changed the form after the preview. This is its effect as it now stands."
        elif given.get("action") == "submit":
            if onward := submit(page, submission, given.get("effect", "")):
                return onward
            changed = MOVED_ON
        receipt = desk.preview(page.user, submission)
    except RestatementNeeded as needed:
        refusal, shown = restatement_of(page, needed)
        return _form(page, command, given, refusal, preview=shown)
    except Refusal as refusal:
        return _form(page, command, given, refusal)
    return _form(
        page,
        command,
        given,
        preview=preview_of(page, receipt),
        previewed=submission.digest(),
        needs_approval=desk.needs_approval(page.user, receipt),
        changed=changed,
    )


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
    return [
        *own,
        Control("at", "text", at, value=given.get("at", ""), default="when it is recorded"),
        Control("ref", "text", "A reference of your own, by which later commands name it", value=given.get("ref", "")),
        restate_control(given),
    ]


def _submission(page: Page, command: type[Command], given: Mapping[str, str]) -> Submission:
    cells = {control.name: cleaned(control) for control in _controls(page, command, given)}
    restate = bool(cells.pop("restate", ""))
    # A second click gives the same reference, and so is harmless. The form filled in anew gives another.
    digest = sha256(json.dumps([given["spare_ref"], cells]).encode()).hexdigest()
    spare = {} if cells.get("ref") else {"ref": f"web-{digest[:16]}"}
    row = parse_row(vetted_cells(page.user, {**cells, **spare, "command": command.verb}), page.site.book.zone)
    return Submission.of([replace(row, ref=None) if spare and row.at else row], restate=restate)


def _form(
    page: Page, command: type[Command], given: Mapping[str, str], refusal: Refusal | None = None, **shown: object
) -> Response:
    context = {
        "command": command,
        "controls": _controls(page, command, given),
        "spare_ref": given.get("spare_ref", ""),
        "faults": list(refusal or ()),
        **{"preview": None, "previewed": "", "changed": "", **shown},
    }
    return page.render("form.html", heading(command.verb), status_of(refusal) if refusal else 200, **context)
