import django_tables2
from django.urls import reverse
from django.utils.html import format_html

from compliance.notices.models import Notice
from pitaudit.web import lists
from pitaudit.web.templatetags import kit
from reports.delivery.models import DaySummary
from reports.delivery.notice_status import NoticeStatus, countdown_to, status_of

_TONES = {NoticeStatus.UNDELIVERED: "danger", NoticeStatus.DELIVERED: "warning", NoticeStatus.ACKNOWLEDGED: "success"}


def status_badges(notice: Notice) -> str:
    status = status_of(notice)
    late = kit.badge("Late", "danger") if notice.late else ""
    return format_html("{} {}", kit.badge(status.label, _TONES.get(status, "neutral")), late)


def deadline(notice: Notice) -> str:
    """The deadline as HTML. A countdown is added while the notice is undelivered, or unacknowledged and not yet due."""
    running = countdown_to(notice)
    return format_html("{} {}", kit.when(notice.due_by), kit.time_left(running) if running else "")


class NoticeTable(lists.ListTable):
    empty_title = "No notices"
    empty_detail = "One appears here whenever the aggregate cap cuts a win."

    number = django_tables2.Column("Notice", linkify=True)
    kind = django_tables2.Column("About")
    gaming_day = lists.DayColumn("Gaming day", accessor="round__gaming_day")
    game = django_tables2.Column("Game", accessor="round__game_title", orderable=False)
    table = django_tables2.Column("Table", accessor="round__table")
    round = django_tables2.Column("Round", accessor="round__number")
    due_by = django_tables2.Column("Deadline")
    status = django_tables2.Column(empty_values=())

    def render_number(self, record: Notice) -> str:
        return str(record)

    def render_due_by(self, record: Notice) -> str:
        return deadline(record)

    def render_status(self, record: Notice) -> str:
        return status_badges(record)


class SummaryTable(lists.ListTable):
    empty_title = "No end-of-day summaries"
    empty_detail = "An administrator can turn them on under Settings → Notices."

    gaming_day = lists.DayColumn("Gaming day")
    issued_at = lists.TimeColumn("Made")
    trail_head_id = lists.NumberColumn("Trail entry")
    mailed = django_tables2.Column("Mailed to", empty_values=())
    file_id = django_tables2.Column("PDF")

    def render_mailed(self, record: DaySummary) -> str:
        return ", ".join(str(mail.recipient) for mail in record.mails.all() if mail.sent_at) or "Not delivered"

    def render_file_id(self, record: DaySummary) -> str:
        url = reverse("delivery:summary_pdf", args=[record.casino.slug, record.pk])
        return format_html('<a href="{}">{}</a>', url, record.file_name)
