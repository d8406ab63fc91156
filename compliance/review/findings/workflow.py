"""The finding workflow: who may take each action, in which status, and how each event changes the finding."""

from collections.abc import Collection
from typing import Any, NamedTuple

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.utils import timezone

from compliance.review.findings.differences import follow_differences
from compliance.review.independence import Parties, stands_in_for
from compliance.review.models import UNRESOLVED, Event, Finding
from compliance.trail.chain import name_of, record
from pitaudit.accounts.models import User
from pitaudit.accounts.roles import Duty
from pitaudit.refusals import AlreadyChanged, Refused
from rounds.game.money import dollars
from rounds.models import Property

Action, Status = Event.Action, Finding.Status
LONGEST_NOTE = 4000


class ActionRule(NamedTuple):
    """Who may take an action on a finding, and when."""

    trail_action: str
    duties: tuple[Duty, ...]  # The user needs any one of these.
    statuses: Collection[str]  # The finding must have one of these.
    clears: bool = False  # Forbidden to anyone involved in the round, and to pit staff.
    only_adds: bool = False  # It overwrites nothing, so it is allowed even if the finding has changed meanwhile.


_REVIEW, _SHIFT, _TAX = (Duty.REVIEW,), (Duty.MANAGE_SHIFT,), (Duty.RUN_TAX_DESK,)
_EXECUTIVE = (Duty.WRITE_OFF,)
NOTE_DUTIES = (Duty.REVIEW, Duty.APPROVE, Duty.WRITE_OFF)  # Any one lets a user comment, or flag a round.
_PAID = (Status.OUTSTANDING, Status.REPAID, Status.RECOVERED, Status.OPEN)
RULES: dict[str, ActionRule] = {
    Action.FLAG: ActionRule("finding.raised", NOTE_DUTIES, ()),  # Only ever the first event, so in no status.
    Action.CLAIM: ActionRule("finding.claimed", _REVIEW, UNRESOLVED, clears=True),
    Action.RELEASE: ActionRule("finding.released", _REVIEW, UNRESOLVED),
    Action.COMMENT: ActionRule("finding.commented", NOTE_DUTIES, Status, only_adds=True),
    Action.ATTACH: ActionRule("finding.attached", _REVIEW, Status, only_adds=True),
    Action.CONFIRM: ActionRule("finding.confirmed", _REVIEW, [Status.OPEN], clears=True),
    Action.DISMISS: ActionRule("finding.dismissed", _REVIEW, [Status.OPEN], clears=True),
    Action.ESCALATE: ActionRule("finding.escalated", _REVIEW, Status),
    Action.CLOSE_ESCALATION: ActionRule("finding.escalation_closed", _EXECUTIVE, Status),
    Action.REOPEN: ActionRule("finding.reopened", _REVIEW, set(Status) - {Status.OPEN}, clears=True),
    Action.PAY: ActionRule("finding.paid", _SHIFT, [Status.OUTSTANDING]),
    Action.REVERSE: ActionRule("finding.payment_reversed", _SHIFT, _PAID),
    Action.WRITE_OFF: ActionRule("finding.written_off", _EXECUTIVE, [Status.OUTSTANDING]),
    Action.HOLD: ActionRule("finding.held", _TAX, UNRESOLVED),
    Action.END_HOLD: ActionRule("finding.hold_cancelled", _TAX, [Status.HELD]),
    Action.WITHHOLD: ActionRule("finding.withheld", _TAX, UNRESOLVED),
}


def has_duty_for(action: str, finding: Finding, user: User) -> bool:
    return any(user.may(duty, finding.casino) for duty in _duties_for(action, finding, user))


def _duties_for(action: str, finding: Finding, user: User) -> tuple[Duty, ...]:
    undoes_write_off = action == Action.REOPEN and finding.status == Status.WRITTEN_OFF
    decides = RULES[action].clears or action == Action.RELEASE
    stands_in = decides and user.may(Duty.WRITE_OFF, finding.casino) and stands_in_for(user, finding.round)
    return _EXECUTIVE if undoes_write_off or stands_in else RULES[action].duties


def obstacle(action: str, finding: Finding, user: User, parties: Parties) -> str:
    """Why a user who has the duty cannot take this action now, or "" if they can."""
    rule = RULES[action]
    if rule.only_adds:
        return ""
    if action == Action.CLOSE_ESCALATION:  # Even if the round has since been corrected or withdrawn.
        return parties.involvement(user) if finding.escalated else "This finding is not escalated."
    if not finding.current:
        return "This finding no longer stands: its round was corrected or withdrawn."
    if finding.status not in rule.statuses:
        return f"That cannot be done to a finding whose status is “{finding.get_status_display()}”."
    if rule.clears and (reason := parties.against_clearing(user, finding)):
        return reason
    match action:
        case Action.CLAIM if finding.assignee_id == user.pk:
            return "You have already claimed this finding."
        case Action.RELEASE if finding.assignee_id != user.pk:
            return "You have not claimed this finding."
        case Action.CONFIRM | Action.DISMISS if finding.assignee_id not in (None, user.pk):
            return f"{finding.assignee} has claimed this finding. Take it over first."
        case Action.DISMISS if finding.settled_cents:
            return f"{dollars(finding.settled_cents)} has been paid on this finding. Have that reversed first."
        case Action.ESCALATE if finding.escalated:
            return "This finding is already escalated."
        case Action.REVERSE if not finding.settled_cents:
            return "No payment is recorded on this finding."
        case Action.WRITE_OFF:
            return parties.involvement(user)
    return ""


def available_actions(finding: Finding, user: User, parties: Parties) -> set[str]:
    """The actions that the user can take on the finding now."""
    return {each for each in RULES if has_duty_for(each, finding, user) and not obstacle(each, finding, user, parties)}


def apply_event(finding: Finding, event: Event) -> None:
    """Apply an event, in memory. `verify` replays whole histories through this too."""
    finding.revision = event.revision
    match event.action:
        case Action.CLAIM:
            finding.assignee_id = event.by_id
        case Action.RELEASE:
            finding.assignee_id = None
        case Action.ESCALATE:
            finding.escalated = True
        case Action.CONFIRM:
            finding.settled_cents += event.amount_cents or 0
            finding.status = _status_when_confirmed(finding)
        case Action.DISMISS:
            finding.status = Status.DISMISSED
        case Action.REOPEN | Action.END_HOLD:
            finding.status, finding.assignee_id = Status.OPEN, None
        case Action.PAY | Action.REVERSE:
            finding.settled_cents += (event.amount_cents or 0) * (1 if event.action == Action.PAY else -1)
            if finding.status != Status.OPEN:
                finding.status = _status_when_confirmed(finding)
        case Action.WRITE_OFF:
            finding.status = Status.WRITTEN_OFF
        case Action.HOLD:
            finding.status = Status.HELD
        case Action.WITHHOLD:
            finding.status = Status.WITHHELD
    finding.escalated &= not event.ends_escalation


def _status_when_confirmed(finding: Finding) -> str:
    if not finding.is_debt:
        return Status.CONFIRMED
    if finding.unsettled_cents > 0:
        return Status.OUTSTANDING
    return Status.REPAID if finding.owed_to_player else Status.RECOVERED


def review_state(finding: Finding) -> dict[str, Any]:
    """The finding's fields that events change, by name."""
    return {
        name: getattr(finding, name) for name in ("revision", "status", "escalated", "assignee_id", "settled_cents")
    }


def event_details(event: Event) -> dict[str, Any]:
    """The event's non-empty details, as the audit trail records them."""
    kept = {name: getattr(event, name) for name in ("note", "reason", "amount_cents", "video", "still_name")}
    kept["still_sha256"] = event.still and event.still.sha256
    return {name: value for name, value in kept.items() if value}


def lock_for_action(finding: Finding, action: str, by: User, revision: int | None) -> Finding:
    """Lock and return a fresh copy of the finding, or raise if the user may not take this action.

    `revision` is the one that the user saw, and the action is refused if it is stale. None skips that check.
    """
    if finding.is_debt and finding.round.versions()[1:].exists():
        finding.casino.lock()  # What is owed on a corrected round depends on its other findings, and may raise one.
    locked = Finding.objects.select_for_update().get(pk=finding.pk)
    locked.casino = finding.casino
    require_any(by, _duties_for(action, locked, by), finding.casino)
    if revision not in (None, locked.revision) and not RULES[action].only_adds:
        raise AlreadyChanged(f"{describe_changes(locked, revision or 0)} Your change was not made.")
    if reason := obstacle(action, locked, by, Parties.to(locked.round)):
        raise Refused(reason)
    return locked


def require_any(user: User, duties: tuple[Duty, ...], casino: Property) -> None:
    """Raise `PermissionDenied` unless the user has one of the duties."""
    if len(duties) == 1:
        user.require(duties[0], casino)
    elif not any(user.may(duty, casino) for duty in duties):
        raise PermissionDenied("Your role reads findings, and changes nothing.")


def describe_changes(finding: Finding, seen: int, until: int | None = None) -> str:
    """A sentence that says who did what to the finding after revision `seen`, up to revision `until`."""
    events = finding.events.filter(revision__gt=seen, revision__lte=finding.revision if until is None else until)
    zone = finding.casino.clock.zone
    descriptions = [
        f"{event} at {timezone.localtime(event.at, zone):%H:%M}" for event in list(events.reverse()[:3])[::-1]
    ]
    return (
        f"Meanwhile, {'; then '.join(descriptions)}."
        if descriptions
        else f"This finding is at revision {finding.revision}."
    )


def append_event(finding: Finding, action: str, by: User, note: str = "", **fields: Any) -> Event:
    """Add an event to a finding that the caller has locked, apply it, and record it on the audit trail."""
    assert transaction.get_connection().in_atomic_block
    before = review_state(finding)
    event = Event(finding=finding, revision=finding.revision + 1, action=action, by=by, by_name=name_of(by), **fields)
    event.note = checked_note(note)
    apply_event(finding, event)
    event.status = finding.status
    event.save()
    finding.save(update_fields=list(before))
    if finding.is_mispay and finding.current:
        follow_differences(finding.round)

    amount = f" ({event.amount_in_words})" if event.amount_cents else ""
    summary = f"{event.get_action_display().capitalize()} a finding{amount}. {finding.round}: {finding.message}"
    after = review_state(finding) | event_details(event)
    record(
        RULES[action].trail_action, summary, by=by, casino=finding.casino, subject=finding, before=before, after=after
    )
    return event


def checked_note(note: str) -> str:
    if len(note) > LONGEST_NOTE:
        raise Refused(f"A note can have {LONGEST_NOTE:,} characters, and this one has {len(note):,}.")
    return note.strip()


def required_text(text: str, otherwise: str) -> str:
    """The text without its outer spaces. If it is blank, the action is refused with the message `otherwise`."""
    if not text.strip():
        raise Refused(otherwise)
    return text.strip()
