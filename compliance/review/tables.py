"""The tables of the findings, approvals and rounds lists."""

from functools import cached_property
from typing import Any

from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString
from django_tables2 import Column, TemplateColumn

from compliance.review.additions import finding_notes
from compliance.review.independence import Parties
from compliance.review.models import Approval, Finding
from compliance.review.payoffs import Payoff, payoffs_of
from compliance.review.queues import query_with
from compliance.review.signing import VERBS, obstacle_to_signing
from pitaudit.web.lists import CardsColumn, ListTable, MoneyColumn, NumberColumn, TimeColumn
from pitaudit.web.pages import PageRequest
from pitaudit.web.templatetags import kit
from rounds.models import Hand, StoredRound

_TONES = {"open": "info", "outstanding": "warning", "repaid": "success", "recovered": "success", "confirmed": "success"}


def status_badges(finding: Finding) -> str:
    badge = kit.badge(finding.get_status_display(), _TONES.get(finding.status, "neutral"))
    return format_html("{} {}", badge, kit.badge("Escalated", "danger")) if finding.escalated else badge


def _two_lines(first: object, second: object) -> str:
    return format_html('<div>{}</div><div class="aside">{}</div>', first, second)


def _about(request: PageRequest, kind: str, name: str) -> str:
    return name and kit.log_name(kit.link(name, kit.page_about(request.casino, kind, name)))


class PlayTable(ListTable):
    request: PageRequest

    def link(self, round_id: int, text: object, **place: object) -> str:
        """A link to a round's page. `place` names the list item, so that the page can offer the next one."""
        page = reverse("review:round", args=[self.request.casino.slug, round_id])
        query = query_with(self.request.GET, page=None, **place) if place else ""
        return format_html('<a class="row-link" href="{}{}">{}</a>', page, query, text)


class FindingTable(PlayTable):
    empty_title = "The queue is clear"
    empty_detail = "Hands that a check flags appear here as logs come in, errors first."
    stacks = True

    chosen = Column(
        format_html(
            '<label><input type="checkbox" data-check-all="chosen" data-key="x"><span class="{}">{}</span></label>',
            "visually-hidden",
            "Tick all small findings",
        ),
        empty_values=(),
    )
    severity = Column()
    at_stake_cents = MoneyColumn("At stake")
    code = Column("Finding", attrs={"td": {"class": "finding-cell whole-line"}})
    round = Column(attrs={"td": {"class": "text-nowrap"}})
    dealer = Column("Dealer, player", empty_values=(), attrs={"cell": {"class": "people-cell if-wide"}})
    status = Column()

    @cached_property
    def notes(self) -> dict[int, list[SafeString]]:
        return finding_notes(self.request, [row.record for row in self.paginated_rows])

    def render_chosen(self, record: Finding) -> str:
        if not record.is_small or record.status != Finding.Status.OPEN:
            return ""
        ticked = any(each.partition(":")[0] == str(record.pk) for each in self.request.POST.getlist("chosen"))
        return format_html(
            '<input type="checkbox" name="chosen" form="bulk" value="{}:{}" aria-label="Tick {}, {}"{}>',
            *(record.pk, record.revision, record.get_code_display(), record.round, " checked" * ticked),
        )

    def render_severity(self, record: Finding) -> str:
        return kit.severity(record.severity)

    def render_code(self, record: Finding) -> str:
        link = self.link(record.round_id, record.get_code_display(), finding=record.pk)
        title = format_html_join(" ", "{}", ((each,) for each in (link, *self.notes.get(record.pk, ()))))
        return _two_lines(title, record.message)

    def render_round(self, value: StoredRound) -> str:
        detail = format_html("{}<br>{}", value.game_title, kit.when(value.played_at))
        return _two_lines(f"{value.table} · {value.number}", detail)

    def render_dealer(self, record: Finding) -> str:
        hand = _hand_of(record)
        player = (_about(self.request, "player", hand.player_id) or "Unrated") if hand else ""
        return _two_lines(_about(self.request, "dealer", record.round.dealer) or kit.NOTHING, player)

    def render_status(self, record: Finding) -> str:
        return _two_lines(status_badges(record), record.assignee if record.assignee and record.unresolved else "")


class ApprovalTable(PlayTable):
    empty_title = "Nothing waits for a signature"
    empty_detail = "A payoff or a misdeal waits here when its log does not show who signed for it."
    place = "approval"

    tier = Column("Step", attrs={"td": {"class": "step-cell"}})
    cards = Column(empty_values=(), attrs={"td": {"class": "cards-cell"}})
    payoff_cents = Column("Payoff", attrs={"td": {"class": "payoff-cell"}})
    status = TemplateColumn(template_name="review/step_status.html", attrs={"td": {"class": "status-cell"}})
    sign = TemplateColumn(
        template_name="review/sign_cell.html", verbose_name="Sign-off", attrs={"td": {"class": "sign-cell"}}
    )

    @cached_property
    def payoffs(self) -> dict[int, Payoff]:
        return payoffs_of([row.record for row in self.paginated_rows])

    @cached_property
    def parties(self) -> dict[int, Parties]:
        return Parties.to_each([row.record.round for row in self.paginated_rows])

    def render_tier(self, record: Approval) -> str:
        hand = _hand_of(record)
        whose = f"Seat {hand.seat}, {hand.player_id or 'unrated'}" if hand else "Wagers returned"
        link = self.link(record.round_id, record.get_tier_display(), **{self.place: record.pk})
        people = f"{whose}; dealer {record.round.dealer}" if record.round.dealer else whose
        return _two_lines(link, format_html("{} · {}", people, self.render_round(record.round)))

    def render_round(self, value: StoredRound) -> str:
        return format_html("{} · {} · {} · {}", value.table, value.number, value.game_title, kit.when(value.played_at))

    def render_cards(self, record: Approval) -> str:
        return render_to_string("review/step_cards.html", {"hand": _hand_of(record), "record": record})

    def render_payoff_cents(self, record: Approval) -> str:
        context = {"record": record, "payoff": self.payoffs[record.pk]}
        return render_to_string("review/step_payoff.html", context)

    def render_sign(self, record: Approval, column: TemplateColumn, **cell: Any) -> str:
        if record.status != Approval.Status.WAITING:
            return ""
        obstacle = obstacle_to_signing(self.request.user, record, self.parties[record.round_id])
        column.extra_context = {"obstacle": obstacle, "verb": VERBS[record.tier], "payoff": self.payoffs[record.pk]}
        return str(column.render(record=record, **cell))


class VerifyingTable(ApprovalTable):
    """The verifications shown above the queue. They have no sign button: the signer must open the round first."""

    place = "verify"
    cards = None
    sign = None


class RoundTable(PlayTable):
    empty_title = "No rounds yet"
    empty_detail = "Rounds appear here once a log has been brought in."

    number = Column("Round")
    table = Column()
    game_title = Column("Game")
    played_at = TimeColumn("Played")
    dealer = Column()
    board_cards = CardsColumn("Board, or dealer's cards", empty_values=())
    hands = NumberColumn("Hands", empty_values=())
    payoff = MoneyColumn("Largest payoff", empty_values=())
    findings = Column("Findings", empty_values=())

    def render_number(self, record: StoredRound) -> str:
        return self.link(record.pk, record.number)

    def render_table(self, value: str) -> str:
        return _about(self.request, "table", value)

    def render_dealer(self, value: str) -> str:
        return _about(self.request, "dealer", value)

    def render_board_cards(self, record: StoredRound) -> str:
        return kit.cards(record.board_cards or record.dealer_cards, "sm")

    def render_hands(self, record: StoredRound) -> int:
        return len(record.hands.all())

    def render_payoff(self, record: StoredRound) -> str:
        return kit.money(max((hand.payoff_cents for hand in record.hands.all()), default=0) or None)

    def render_findings(self, record: StoredRound) -> str:
        findings = [each for each in record.findings.all() if each.current]
        if not findings:
            return ""
        gravest = min(
            findings, key=lambda each: (not each.unresolved, each.routine, each.severity, -each.at_stake_cents)
        )
        more = f" and {len(findings) - 1} more" if len(findings) > 1 else ""
        mark = kit.severity(gravest.severity) if gravest.unresolved else status_badges(gravest)
        return format_html("{} {}{}", mark, gravest.get_code_display(), more)


def _hand_of(record: Finding | Approval) -> Hand | None:
    return next((hand for hand in record.round.hands.all() if hand.seat == record.seat), None)
