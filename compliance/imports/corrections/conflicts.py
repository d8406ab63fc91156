"""Resolving a conflict: a version of a round that differs from the stored one, and waits for surveillance."""

import io
from collections.abc import Mapping

from django.db import transaction

from compliance.audits import audit_of
from compliance.imports.corrections.comparison import Comparison
from compliance.imports.entry.one_round_logs import log_of
from compliance.imports.models import Decision
from compliance.imports.pipeline.staging import StagedLog
from compliance.imports.pipeline.steps import finish_import, new_import, read_into
from compliance.review.independence import obstacle_to_correcting, stands_in
from compliance.trail.chain import name_of, record
from compliance.versions.current import add_versions, make_current, other_round_with_same_id, retire
from compliance.versions.rows import NewVersion, restage_version, write_rounds
from pitaudit.accounts.models import User
from pitaudit.accounts.roles import Duty
from pitaudit.refusals import AlreadyChanged, Refused
from rounds.models import Import, Property, StoredFile, StoredRound
from rounds.models.played import StoredRoundQuerySet

Action, State = Decision.Action, StoredRound.State

MOST_AT_ONCE = 500
TRAIL_ACTIONS: dict[str, str] = {
    Action.KEEP: "conflict.declined",
    Action.REPLACE: "conflict.accepted",
    Action.MERGE: "conflict.merged",
    Action.KEEP_BOTH: "conflict.separated",
}


def waiting_conflicts(casino: Property) -> StoredRoundQuerySet:
    """The property's versions that are in conflict and wait for a decision."""
    # A subquery, so that no further filter or order leads SQLite to an index of all the property's rounds.
    return StoredRound.objects.filter(pk__in=StoredRound.objects.filter(casino=casino, state=State.CONFLICT))


def may_decide(user: User, incoming: StoredRound) -> bool:
    """Whether deciding this conflict is among the user's duties.

    It is surveillance's. But a lone operator cannot decide what they typed, so there an executive may decide a conflict
    that involves a hand entry.
    """
    if user.may(Duty.REVIEW, incoming.casino):
        return True
    return stands_in(user, incoming.casino) and incoming.versions().filter(source__door=Import.Door.HAND).exists()


def require_decider(user: User, incoming: StoredRound) -> None:
    if not may_decide(user, incoming):
        user.require(Duty.REVIEW, incoming.casino)


def obstacle_to_deciding(user: User, incoming: StoredRound) -> str:
    """Why this user may not decide the conflict, or "" if they may."""
    return obstacle_to_correcting(user, incoming.casino, StoredRound.objects.filter(pk=incoming.pk))


@transaction.atomic
def resolve(
    incoming: StoredRound,
    action: str,
    *,
    against: int,
    by: User,
    reason: str = "",
    choices: Mapping[str, str] | None = None,
) -> Decision:
    """Decide one conflict with a `Decision.Action`, and return the decision.

    `against` is the primary key of the current version that the user compared `incoming` with; the call is refused if
    that has changed. `choices` is for a merge: see `Comparison.merged`.
    """
    require_decider(by, incoming)
    incoming.casino.lock()
    incoming.refresh_from_db(fields=["state"])
    stored = incoming.versions().current().first()
    if incoming.state != State.CONFLICT:
        last = incoming.decisions.order_by("pk").last()
        raise AlreadyChanged(
            f"{last.by_name} has already decided this." if last else "This version is no longer waiting."
        )
    if not stored or stored.pk != against:
        raise AlreadyChanged("The stored round has changed since you compared them. Look again, and then decide.")
    if obstacle := obstacle_to_deciding(by, incoming):
        raise Refused(obstacle)
    decision = _decide(stored, incoming, action, by, reason, choices or {})
    _record(decision)
    return decision


@transaction.atomic
def resolve_all(source: Import, action: str, *, by: User, reason: str) -> int:
    """Keep or replace up to `MOST_AT_ONCE` conflicts of one import, and return how many were decided.

    Rounds with a hand-entered version are skipped: they must be decided one by one.
    """
    by.require(Duty.REVIEW, source.casino)
    if action not in (Action.KEEP, Action.REPLACE):
        raise Refused("Merge conflicts one by one.")
    source.casino.lock()
    decisions, undecided = [], source.rounds.filter(state=State.CONFLICT)
    if obstacle := obstacle_to_correcting(by, source.casino, undecided):
        raise Refused(obstacle)
    for incoming in list(undecided.order_by("pk")[:MOST_AT_ONCE]):
        if not incoming.versions().filter(source__door=Import.Door.HAND).exists():
            decisions.append(_decide(incoming.versions().current().get(), incoming, action, by, reason, {}))
    for decision in decisions:
        _record(decision)
    return len(decisions)


def _decide(
    stored: StoredRound, incoming: StoredRound, action: str, by: User, reason: str, choices: Mapping[str, str]
) -> Decision:
    if action == Action.REPLACE and not reason.strip():
        raise Refused("Say why the stored round is to be replaced.")
    match action:
        case Action.KEEP:
            _set_state(incoming, State.DECLINED)
            result = stored
        case Action.REPLACE:
            result = _accept(incoming)
        case Action.MERGE:
            result = _merge(Comparison(stored, incoming), choices, by)
        case Action.KEEP_BOTH:
            result = _separate(Comparison(stored, incoming))
        case _:
            raise Refused(f"A conflict is resolved by one of: {', '.join(Action.values)}.")
    return Decision.objects.create(
        action=action,
        stored=stored,
        incoming=incoming,
        result=result,
        reason=reason.strip(),
        by=by,
        by_name=name_of(by),
    )


def _merge(comparison: Comparison, choices: Mapping[str, str], by: User) -> StoredRound:
    stored, incoming = comparison.stored, comparison.incoming
    content = log_of(comparison.merged(choices))
    source = new_import(
        stored.casino,
        f"Merge of import {stored.source_id} and import {incoming.source_id}.csv",
        door=Import.Door.MERGE,
        by=by,
        profile=comparison.profile,
        history=stored.source.history and incoming.source.history,
    )
    with StagedLog(source) as stage:
        read_into(stage, source, io.BytesIO(content), None)
        ((staged,),) = stage.batches()
    if staged.fingerprint == stored.fingerprint:
        _set_state(incoming, State.DECLINED)
        return stored
    if staged.fingerprint == incoming.fingerprint:
        return _accept(incoming)
    source.original = StoredFile.keep(content)
    source.new_rounds, source.new_hands = 1, len(staged.hands)
    source.save()
    arrival = NewVersion(staged, State.REPLACED.value, stored.lineage_id)
    (pk,) = write_rounds(source, [arrival], {staged.ruleset: stage.rulesets[staged.ruleset].stored().pk})
    _set_state(incoming, State.REPLACED)
    merged = _accept(StoredRound.objects.get(pk=pk))
    finish_import(source, stage.rulesets)
    return merged


def _separate(comparison: Comparison) -> StoredRound:
    """Store the incoming version again as a separate round, and withdraw it from the round that it was matched to."""
    incoming = comparison.incoming
    if not comparison.could_be_two_rounds:
        raise Refused("Two rounds at one table cannot have the same ID on one gaming day.")
    _require_free_id(incoming)
    _set_state(incoming, State.WITHDRAWN)
    arrival = NewVersion(restage_version(incoming, audit_of(incoming).round), State.CURRENT.value, None)
    (pk,) = add_versions(incoming.source, [arrival], {incoming.ruleset.sha256: incoming.ruleset_id})
    return StoredRound.objects.get(pk=pk)


def _accept(version: StoredRound) -> StoredRound:
    _require_free_id(version)
    make_current(version)
    return version


def _require_free_id(version: StoredRound) -> None:
    if rival := other_round_with_same_id(version):
        raise Refused(f"{rival} is already stored for that gaming day, as another round.")


def _set_state(version: StoredRound, state: StoredRound.State) -> None:
    retire(StoredRound.objects.filter(pk=version.pk), state)
    version.state = state


def _record(decision: Decision) -> None:
    stored, incoming = decision.stored, decision.incoming
    summary = f"{decision.get_action_display()}: {stored} from {stored.source}, against {incoming.source}"
    record(
        TRAIL_ACTIONS[decision.action],
        f"{summary}. {decision.reason}" if decision.reason else summary,
        by=decision.by,
        casino=stored.casino,
        subject=incoming,
        before={"current": stored.pk},
        after={"current": decision.result_id, "decision": decision.pk, "reason": decision.reason},
    )
