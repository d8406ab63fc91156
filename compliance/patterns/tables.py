import django_tables2 as tables

from compliance.patterns.models import StoredLead
from pitaudit.web.lists import ListTable, TimeColumn
from pitaudit.web.templatetags.kit import badge

_TONES: dict[str, str] = {StoredLead.Status.OPEN: "warning", StoredLead.Status.IN_CASE: "info"}


def status_badge(lead: StoredLead) -> str:
    return badge(lead.get_status_display(), _TONES.get(lead.status, "neutral"))


class LeadTable(ListTable):
    empty_title = "No leads"
    empty_detail = "Stored play is searched in the background, and whatever stands out from luck appears here."
    stacks = True

    subject = tables.Column("About", linkify=True, attrs={"td": {"class": "whole-line"}})
    label = tables.Column("Pattern", attrs={"td": {"class": "whole-line"}})
    found_at = TimeColumn("Found")
    owner = tables.Column("Claimed by")
    status = tables.Column()

    def render_status(self, record: StoredLead) -> str:
        return status_badge(record)
