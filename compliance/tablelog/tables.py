from datetime import datetime

import django_tables2
from django.utils.html import format_html

from compliance.tablelog.inspections import DENIED, NO_INSPECTION, MissedInspection
from compliance.tablelog.models import TableLogEntry
from pitaudit.web import lists
from pitaudit.web.templatetags import kit


class TableLogEntryTable(lists.ListTable):
    at = lists.TimeColumn("When")
    table = django_tables2.Column("Table", attrs={"td": {"class": "text-nowrap"}})
    note = django_tables2.Column("Note")
    recorded_by = django_tables2.Column("Entered")

    def render_recorded_by(self, record: TableLogEntry) -> str:
        late = kit.badge("Late", "warning") if record.recorded_late else ""
        return format_html("{} by {} {}", kit.when(record.recorded_at), record.recorded_by, late)


class DeckTable(TableLogEntryTable):
    empty_title = "No deck changes in these days"

    reason = django_tables2.Column("Why")
    decks = django_tables2.Column("Decks")
    dealer = django_tables2.Column("Dealer")
    supervisor = django_tables2.Column("Supervisor")
    standing = django_tables2.Column("Confirmation")
    result = django_tables2.Column("The cards were")

    def render_dealer(self, value: str) -> str:
        return kit.log_name(value)

    class Meta:
        sequence = ("at", "table", "...", "note", "recorded_by")


class LimitTable(TableLogEntryTable):
    empty_title = "No changes of limits in these days"

    minimum_cents = lists.MoneyColumn("Minimum")
    maximum_cents = lists.MoneyColumn("Maximum")
    cap_cents = lists.MoneyColumn("Cap")

    class Meta:
        sequence = ("at", "table", "...", "note", "recorded_by")


class MissedInspectionTable(lists.ListTable):
    empty_title = "Every table that dealt in these days was inspected first"

    gaming_day = lists.DayColumn("Gaming day")
    table = django_tables2.Column("Table")
    rounds = lists.NumberColumn("Rounds dealt")
    first_round_at = lists.TimeColumn("First round")
    fault = django_tables2.Column("Inspection")
    inspected_at = django_tables2.Column("Said to be at")
    recorded_at = lists.TimeColumn("Entered")

    def render_fault(self, record: MissedInspection) -> str:
        return kit.badge(record.fault, "danger" if record.fault in (DENIED, NO_INSPECTION) else "warning")

    def render_inspected_at(self, value: datetime) -> str:
        return kit.clock(value)
