"""Home-page reminders: logs that were not stored or were misread, undecided conflicts, and gaps in round numbers."""

from collections.abc import Iterator

from django.db.models import Q
from django.urls import reverse

from compliance.imports.corrections.conflicts import waiting_conflicts
from compliance.imports.gaps import find_gaps, recent_days
from compliance.imports.incomplete_imports import incomplete_imports, unstored_imports
from compliance.imports.models import ImportNote
from compliance.imports.tables import import_url
from compliance.review.independence import stands_in
from pitaudit.accounts.models import User
from pitaudit.accounts.roles import Duty
from pitaudit.web.to_do_list import ToDo
from rounds.models import Import, Property


def to_do(user: User, casino: Property) -> Iterator[ToDo]:
    if user.may(Duty.BRING_LOGS, casino):
        yield from _unstored(user, casino)
    if not user.may(Duty.REVIEW, casino):
        yield from _corrections_to_stand_in_for(user, casino)
        return
    if count := waiting_conflicts(casino).exclude(source__door=Import.Door.HAND, source__brought_by=user).count():
        detail = "A log or a correction gives other details for a round that is already stored."
        yield ToDo("Conflicts to decide", reverse("imports:conflicts", args=[casino.slug]), count, detail)
    if gaps := [gap for gap in find_gaps(casino, *recent_days(casino)) if not gap.note]:
        yield ToDo("Gaps in round numbers", reverse("imports:gaps", args=[casino.slug]), len(gaps), f"{gaps[-1]}.")
    misread = incomplete_imports(casino, ImportNote.About.MISREAD).exclude(notes__about=ImportNote.About.MISREAD)
    if first := misread.order_by("pk").first():
        detail = f"An earlier release misread {first.name}."
        yield ToDo("Round logs to load again", import_url(first), misread.count(), detail, urgent=True)


def _corrections_to_stand_in_for(user: User, casino: Property) -> Iterator[ToDo]:
    if stands_in(user, casino):
        typed = Q(source__door=Import.Door.HAND) | Q(first_version__source__door=Import.Door.HAND)
        waiting = waiting_conflicts(casino).filter(typed).order_by("pk")
        if first := waiting.first():
            url = reverse("imports:conflict", args=[casino.slug, first.pk])
            yield ToDo("Corrections to decide", url, waiting.count(), "With one operator, you are the second person.")


def _unstored(user: User, casino: Property) -> Iterator[ToDo]:
    unstored = unstored_imports(casino).filter(withdrawal=None)
    if not user.may(Duty.REVIEW, casino) and not user.may(Duty.MANAGE_SHIFT, casino):
        unstored = unstored.filter(brought_by=user)
    if last := unstored.order_by("pk").last():
        detail = f"{last.name} {'could not be read' if last.state == Import.State.REFUSED else 'failed'}."
        yield ToDo("Round logs that were not stored", import_url(last), unstored.count(), detail, urgent=True)
