import django_tables2 as tables

from compliance.cases.models import SurveillanceCase
from pitaudit.web.lists import ListTable, TimeColumn
from pitaudit.web.templatetags.kit import badge

_TONES: dict[str, str] = {SurveillanceCase.Status.OPEN: "warning", SurveillanceCase.Status.ESCALATED: "danger"}


def status_badge(case: SurveillanceCase) -> str:
    return badge(case.get_status_display(), _TONES.get(case.status, "neutral"))


class CaseTable(ListTable):
    empty_title = "No cases"
    empty_detail = "Open one from a lead, from a round's page, or with “New case”."
    stacks = True

    title = tables.Column("Case", linkify=True, attrs={"td": {"class": "text-break whole-line"}})
    subject = tables.Column("About")
    opened_at = TimeColumn("Opened")
    owner = tables.Column()
    status = tables.Column()
    outcome = tables.Column()

    def render_title(self, record: SurveillanceCase) -> str:
        return str(record)

    def render_status(self, record: SurveillanceCase) -> str:
        return status_badge(record)
