"""Surveillance's hand-over report: what came in over a shift, what was decided, and what is still open."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import NamedTuple

from django.db.models import Count, QuerySet, Sum
from django.urls import reverse
from django.utils import timezone

from compliance.cases.access import cases_for
from compliance.cases.models import CaseEvent, SurveillanceCase
from compliance.checks.approvals import SURVEILLANCE
from compliance.patterns.access import leads_for
from compliance.patterns.models import LeadEvent, StoredLead
from compliance.review.additions import documented
from compliance.review.models import QUEUE_ORDER, Approval, Event, Finding
from compliance.review.video import about_to_lose_video
from pitaudit.accounts.models import User
from rounds.game.money import dollars
from rounds.models import Import, Property, StoredRound

LISTED = 25
_DECISIONS = (Event.Action.CONFIRM, Event.Action.DISMISS, Event.Action.ESCALATE, Event.Action.REOPEN)

_Cases = QuerySet[SurveillanceCase]
_Leads = QuerySet[StoredLead]


class Line(NamedTuple):
    label: str  # What the link says.
    url: str
    at: datetime | None = None
    detail: str = ""

    @property
    def text(self) -> str:
        return f"{self.label} {self.detail}".strip()


@dataclass(frozen=True, slots=True)
class Topic:
    title: str
    count: int
    lines: list[Line]  # At most `LISTED`.

    @property
    def unlisted(self) -> int:
        return self.count - len(self.lines) if len(self.lines) == LISTED else 0


def shift_began(casino: Property) -> datetime:
    """When the shift being handed over began. In a shift's first half hour, that is the one before."""
    moment = timezone.now() - timedelta(minutes=30)
    day, zone = moment.astimezone(casino.clock.zone).date(), casino.clock.zone
    starts = (
        datetime.combine(day - timedelta(back), start, zone)
        for back in (0, 1)
        for start in (casino.gaming_day_start, casino.swing_start, casino.grave_start)
    )
    return max(start for start in starts if start <= moment)


def hand_over(casino: Property, since: datetime, until: datetime, *, by: User) -> dict[str, list[Topic]]:
    """The three parts by title, without topics that have nothing. What is open is as of now."""
    cases, leads, span = cases_for(by, casino), leads_for(by, casino), (since, until)
    parts = {
        "Came in": _came_in(casino, cases, leads, span),
        "Decided": _decided(casino, cases, leads, span),
        "Still open": _still_open(casino, cases, leads),
    }
    return {title: [topic for topic in topics if topic.count] for title, topics in parts.items()}


def _came_in(casino: Property, cases: _Cases, leads: _Leads, span: tuple[datetime, datetime]) -> Iterator[Topic]:
    imports = casino.imports.filter(finished_at__range=span)
    stored, page = imports.filter(state=Import.State.DONE), reverse("imports:list", args=[casino.slug])
    sums = stored.aggregate(rounds=Sum("new_rounds", default=0), hands=Sum("new_hands", default=0))
    yield Topic("Rounds stored", sums["rounds"], [Line(f"{sums['hands']:,} hands", page)])
    unread = imports.filter(state__in=(Import.State.REFUSED, Import.State.FAILED)).order_by("pk")
    lines = [
        Line(each.name, reverse("imports:detail", args=[casino.slug, each.pk]), each.finished_at)
        for each in unread[:LISTED]
    ]
    yield Topic("Logs that could not be stored", unread.count(), lines)
    findings = casino.findings.filter(current=True)
    flagged = Event.objects.filter(action=Event.Action.FLAG, at__range=span).values("finding")
    new = findings.filter(round__source__in=stored) | findings.filter(pk__in=flagged)
    kinds = new.values("code").annotate(count=Count("pk")).order_by("-count", "code")
    queue = reverse("review:queue", args=[casino.slug])
    lines = [
        Line(
            f"{Finding(code=kind['code']).get_code_display()}: {kind['count']:,}",
            f"{queue}?status=all&kind={kind['code']}",
        )
        for kind in kinds
    ]
    yield Topic("Findings", sum(kind["count"] for kind in kinds), lines)
    yield _lead_events("Leads", leads, span, LeadEvent.Action.FOUND, LeadEvent.Action.RETURNED)
    yield _case_events("Cases opened", cases, span, CaseEvent.Action.OPENED, CaseEvent.Action.REOPENED)


def _decided(casino: Property, cases: _Cases, leads: _Leads, span: tuple[datetime, datetime]) -> Iterator[Topic]:
    events = Event.objects.filter(finding__casino=casino, at__range=span, action__in=_DECISIONS)
    lines = [
        Line(
            f"{event.finding.round}.",
            event.finding.get_absolute_url(),
            event.at,
            f"{event.by_name} {event.get_action_display()}: {event.finding.message} {event.note}".strip(),
        )
        for event in events.select_related("finding__round", "finding__casino").order_by("finding__severity", "at")[
            :LISTED
        ]
    ]
    yield Topic("Findings", events.count(), lines)
    yield _steps("Payoffs verified", casino.approvals.filter(tier=SURVEILLANCE, signed_at__range=span))
    yield _lead_events("Leads", leads, span, LeadEvent.Action.CLOSED, LeadEvent.Action.IN_CASE)
    ended = (CaseEvent.Action.CLOSED, CaseEvent.Action.ESCALATED, CaseEvent.Action.RETURNED)
    yield _case_events("Cases", cases, span, *ended)


def _still_open(casino: Property, cases: _Cases, leads: _Leads) -> Iterator[Topic]:
    waiting = casino.findings.filter(~documented(), current=True, status=Finding.Status.OPEN)
    yield _findings("Findings about to lose their video", waiting.filter(about_to_lose_video(casino)))
    yield _steps(
        "Payoffs to verify", casino.approvals.filter(current=True, tier=SURVEILLANCE, status=Approval.Status.WAITING)
    )
    yield _findings("High findings", waiting.filter(severity=Finding.Severity.HIGH))
    queue = reverse("review:queue", args=[casino.slug])
    yield Topic(
        "Other findings", waiting.exclude(severity=Finding.Severity.HIGH).count(), [Line("In the queue", queue)]
    )
    yield _findings("Findings with an executive", casino.findings.filter(escalated=True))
    conflicts = casino.rounds.filter(state=StoredRound.State.CONFLICT).order_by("pk")
    lines = [Line(str(each), reverse("imports:conflict", args=[casino.slug, each.pk])) for each in conflicts[:LISTED]]
    yield Topic("Corrections to decide", conflicts.count(), lines)
    yield _owned("Leads", leads.filter(status=StoredLead.Status.OPEN).select_related("owner").order_by("pk"))
    yield _owned("Cases", cases.exclude(status=SurveillanceCase.Status.CLOSED).select_related("owner").order_by("pk"))


def _findings(title: str, findings: QuerySet[Finding]) -> Topic:
    listed = findings.select_related("round", "casino").order_by(*QUEUE_ORDER)[:LISTED]
    lines = [Line(f"{each.round}.", each.get_absolute_url(), each.round.played_at, each.message) for each in listed]
    return Topic(title, findings.count(), lines)


def _steps(title: str, steps: QuerySet[Approval]) -> Topic:
    lines = [
        Line(
            f"{step.round}, seat {step.seat}: {dollars(step.payoff_cents)}",
            step.get_absolute_url(),
            step.signed_at or step.round.played_at,
        )
        for step in steps.select_related("round", "casino").order_by("-payoff_cents")[:LISTED]
    ]
    return Topic(title, steps.count(), lines)


def _lead_events(title: str, leads: _Leads, span: tuple[datetime, datetime], *actions: str) -> Topic:
    events = LeadEvent.objects.filter(lead__in=leads, at__range=span, action__in=actions)
    lines = [
        Line(
            f"{event.lead}.",
            event.lead.get_absolute_url(),
            event.at,
            f"{event}. {event.note if event.by_name else ''}".strip(),
        )
        for event in events.select_related("lead__casino")[:LISTED]
    ]
    return Topic(title, events.count(), lines)


def _case_events(title: str, cases: _Cases, span: tuple[datetime, datetime], *actions: str) -> Topic:
    events = CaseEvent.objects.filter(case__in=cases, at__range=span, action__in=actions)
    lines = [
        Line(
            f"{event.case}.",
            event.case.get_absolute_url(),
            event.at,
            f"{event}. {'' if event.holds_a_draft else event.note}".strip(),
        )
        for event in events.select_related("case__casino")[:LISTED]
    ]
    return Topic(title, events.count(), lines)


def _owned(title: str, records: Iterable[StoredLead | SurveillanceCase]) -> Topic:
    lines = [Line(f"{each} ({each.owner or 'unclaimed'})", each.get_absolute_url()) for each in records]
    return Topic(title, len(lines), lines[:LISTED])
