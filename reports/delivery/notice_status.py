"""The delivery status of a notice, and why it is undelivered."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime

from django.db.models import Exists, OuterRef, Q, TextChoices
from django.utils import timezone

from compliance.notices.models import Acknowledgement, Delivery, Notice, NoticeQuerySet, Office
from compliance.notices.new_notices import NEWS_FOR
from compliance.notices.receipts import office_holders
from pitaudit.accounts.models import Grant
from reports.delivery.models import Mail
from reports.delivery.outbox import NO_SERVER, has_mail_server
from rounds.game.catalog import DEFAULT_GAME
from rounds.models import Property
from rounds.rulebook import RuleBook

_WAITING = "It is waiting to be mailed."


class NoticeStatus(TextChoices):
    UNDELIVERED = "undelivered", "Not delivered"
    DELIVERED = "delivered", "Awaiting acknowledgement"
    ACKNOWLEDGED = "acknowledged", "Acknowledged"
    HISTORICAL = "historical", "Old play, not mailed"
    SUPERSEDED = "superseded", "Superseded"


def countdown_to(notice: Notice) -> datetime | None:
    """The deadline, while it still matters. It is for delivery, so a delivered notice is never shown as late."""
    status = status_of(notice)
    awaited = status == NoticeStatus.DELIVERED and notice.due_by > timezone.now()
    return notice.due_by if awaited or status == NoticeStatus.UNDELIVERED else None


def status_of(notice: Notice) -> NoticeStatus:
    if notice.superseded:
        return NoticeStatus.SUPERSEDED
    if notice.acknowledged_at:
        return NoticeStatus.ACKNOWLEDGED
    if notice.delivered_at:
        return NoticeStatus.DELIVERED
    return NoticeStatus.HISTORICAL if notice.historical else NoticeStatus.UNDELIVERED


def with_status(notices: NoticeQuerySet, status: str) -> NoticeQuerySet:
    """The notices for which `status_of` would return `status`."""
    delivered = acknowledged = Q()
    for office in Office:
        signed = Exists(Acknowledgement.objects.filter(notice=OuterRef("pk"), office=office))
        acknowledged &= Q(signed)
        delivered &= signed | Exists(Delivery.objects.filter(notice=OuterRef("pk"), office=office))
    if status == NoticeStatus.SUPERSEDED:
        return notices.exclude(superseded_by=None)
    conditions: dict[str, Q] = {
        NoticeStatus.ACKNOWLEDGED: acknowledged,
        NoticeStatus.DELIVERED: delivered & ~acknowledged,
        NoticeStatus.HISTORICAL: ~delivered & Q(historical=True),
        NoticeStatus.UNDELIVERED: ~delivered & Q(historical=False),
    }
    return notices.standing().filter(conditions[status])


@dataclass(frozen=True, slots=True)
class OfficeReceipt:
    """The delivery and acknowledgement of one notice for one office (General Manager or Director of Table Games)."""

    office: Office
    holders: list[Grant]
    deliveries: list[Delivery]
    acknowledgements: list[Acknowledgement]
    delivered_at: datetime | None
    acknowledged_at: datetime | None
    late: bool
    why_undelivered: str


def receipts_of(notice: Notice) -> list[OfficeReceipt]:
    everyone = list(office_holders(notice.casino))
    receipts = []
    for office in Office:
        holders = [holder for holder in everyone if holder.office == office]
        delivered_at = notice.delivered_to(office)
        receipts.append(
            OfficeReceipt(
                office=office,
                holders=holders,
                deliveries=[each for each in notice.deliveries.all() if each.office == office],
                acknowledgements=[each for each in notice.acknowledgements.all() if each.office == office],
                delivered_at=delivered_at,
                acknowledged_at=notice.acknowledged_by(office),
                late=delivered_at >= notice.due_by if delivered_at else notice.late,
                why_undelivered="" if delivered_at else _why_undelivered(notice, office),
            )
        )
    return receipts


def why_not_mailed(notice: Notice) -> str:
    """Sentences saying why the notice has not reached both offices. Blank if it has, or is about to be mailed."""
    offices = [office for office in Office if not notice.delivered_to(office)]
    owed = offices and not notice.superseded and not notice.historical
    if owed and (faults := mail_setup_problems(notice.casino, offices)):
        return faults
    reasons = dict.fromkeys(_why_undelivered(notice, office) for office in offices)
    return " ".join(reason for reason in reasons if reason != _WAITING)


def what_follows(mail: Mail) -> str:
    """A sentence saying what becomes of a mail that has failed."""
    if mail.refused_under:
        return "It is not tried again until the settings or the address are changed, or a test message goes through."
    return "It will be tried again." if mail.next_attempt_at else "It is no longer being tried."


def has_cap(casino: Property) -> bool:
    """Whether a notice can fall due: the property's own game, or the game of one of its tables, has a cap."""
    book, tables = RuleBook(casino), casino.tables.filter(in_use=True).values_list("name", flat=True)
    return any(book.at(table).rules.for_game(book.game_at(table) or DEFAULT_GAME).cap for table in ["", *tables])


def mail_setup_problems(casino: Property, offices: Iterable[Office] = Office) -> str:
    """Sentences saying why mail cannot reach these offices: no server, office holder or address. Blank if it can."""
    faults = [] if has_mail_server() else [NO_SERVER]
    for office in offices:
        addresses = office_holders(casino).filter(office=office).values_list("user__email", flat=True)
        if not addresses:
            faults.append(f"Nobody is named as the {office.label}.")
        elif not any(addresses):
            faults.append(f"The {office.label} has no mail address.")
    return " ".join(faults)


def _why_undelivered(notice: Notice, office: Office) -> str:
    mail = notice.mails.filter(kind=Mail.Kind.NOTICE, office=office).last()
    if notice.superseded:
        return "It was superseded first."
    if notice.historical and not mail:
        return "The round is old play, so its notice is kept on record and not mailed."
    if fault := mail_setup_problems(notice.casino, [office]):
        return fault
    if mail and mail.failure:
        return f"{mail.failure} {what_follows(mail)}"
    if mail.next_attempt_at if mail else timezone.now() - notice.created_at < NEWS_FOR:
        return _WAITING
    return "It could not be mailed at the time."
