from collections.abc import Iterator
from datetime import timedelta

from django.db.models import Min
from django.urls import reverse

from compliance.checks.approvals import SUPERVISOR, SURVEILLANCE
from compliance.review.additions import documented
from compliance.review.filters import EXPIRING
from compliance.review.independence import free_to_clear, free_to_sign, stands_in, typed_by_operators
from compliance.review.models import MISDEAL, Approval, Finding
from compliance.review.queues import MOST_COUNTED, approvals_at, capped_count, findings_at
from compliance.review.signing import signable_steps
from compliance.review.video import about_to_lose_video, video_days
from pitaudit.accounts.models import User
from pitaudit.accounts.roles import Duty
from pitaudit.web.to_do_list import ToDo
from rounds.models import Property, StoredRound

_TO_SIGN = {SUPERVISOR: "Payoffs to approve", SURVEILLANCE: "Payoffs to verify", MISDEAL: "Misdeals to confirm"}


def to_do(user: User, casino: Property) -> list[ToDo]:
    return [item for item in (*_sign_offs(user, casino), *_findings(user, casino)) if item.count]


def _sign_offs(user: User, casino: Property) -> Iterator[ToDo]:
    page, today = reverse("review:approvals", args=[casino.slug]), casino.today()
    for tier, theirs in signable_steps(user, casino).items():
        waiting = approvals_at(casino).filter(theirs, free_to_sign(user), status=Approval.Status.WAITING)
        yield ToDo(
            _TO_SIGN[tier],
            f"{page}?tier={tier}&mine=1&day_from={today}",
            capped_count(waiting.filter(gaming_day__gte=today)),
            "The log does not show who signed. Sign before the gaming day ends.",
            casino.clock.end_of(today),
            urgent=tier == SURVEILLANCE,
        )
        late = waiting.filter(gaming_day__lt=today)
        yield ToDo(
            f"{_TO_SIGN[tier]}, from earlier days",
            f"{page}?tier={tier}&mine=1&day_to={today - timedelta(days=1)}",
            capped_count(late),
            "These will be recorded as signed late.",
            late.values_list("due_by", flat=True).first(),
            urgent=tier == SURVEILLANCE,
        )


def _findings(user: User, casino: Property) -> Iterator[ToDo]:
    page, findings = reverse("review:queue", args=[casino.slug]), findings_at(casino)
    if user.may(Duty.REVIEW, casino):
        yield from _reviews(user, casino, page)
    if user.may(Duty.WRITE_OFF, casino):
        count = capped_count(casino.findings.filter(escalated=True))
        detail = "Each stays here until an executive closes the escalation."
        yield ToDo("Findings escalated by surveillance", f"{page}?status=escalated", count, detail, urgent=True)
    if stands_in(user, casino):
        yield from _findings_to_stand_in_for(user, casino)
    repays = user.may(Duty.MANAGE_SHIFT, casino)
    if repays or user.may(Duty.WRITE_OFF, casino):
        yield ToDo(
            "Mispays to repay or recover" if repays else "Mispays not yet repaid or recovered",
            f"{page}?status=outstanding",
            capped_count(findings.filter(status=Finding.Status.OUTSTANDING)),
            "Confirmed by surveillance." if repays else "You can write off those that never will be.",
        )


def _findings_to_stand_in_for(user: User, casino: Property) -> Iterator[ToDo]:
    typed = typed_by_operators(casino, StoredRound.objects.all()).versions()
    waiting = findings_at(casino).filter(round__in=typed, status=Finding.Status.OPEN).exclude(documented())
    if found := list(waiting.filter(free_to_clear(user, casino))[: MOST_COUNTED + 1]):
        detail = "The only operator entered these rounds, so you are the second person."
        yield ToDo("Findings to decide", found[0].get_absolute_url(), len(found), detail)


def _reviews(user: User, casino: Property, page: str) -> Iterator[ToDo]:
    waiting = findings_at(casino).filter(~documented(), status=Finding.Status.OPEN)
    expiring = waiting.filter(about_to_lose_video(casino))
    oldest = expiring.aggregate(at=Min("round__played_at"))["at"]
    yield ToDo(
        "Findings about to lose their video",
        f"{page}?video={EXPIRING}",
        capped_count(expiring),
        "Pull the video, and give its reference on the round's page.",
        oldest and oldest + timedelta(video_days(casino)),
        urgent=True,
        overlaps=True,
    )
    claimed = capped_count(waiting.filter(assignee=user))
    yield ToDo("Findings that you have claimed", f"{page}?assignee=me", claimed, overlaps=True)
    theirs = waiting.filter(free_to_clear(user, casino), routine__in=(False, True))
    for severity in Finding.Severity:
        high = severity == Finding.Severity.HIGH
        yield ToDo(
            f"{severity.label}-severity findings",
            f"{page}?severity={severity.name.lower()}&mine=1",
            capped_count(theirs.filter(severity=severity)),
            "Large mispays, missed verifications, and reportable wins with no form yet." if high else "",
            urgent=high,
        )
